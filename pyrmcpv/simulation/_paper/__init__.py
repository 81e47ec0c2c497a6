"""The paper's simulations of rejection rates and bias."""
