"""The port: the method of Roldán-Nofuentes and Regad (2025), doi:10.1080/10543406.2025.2547589.

Start with `method.regression_method`, which goes from the counts to Q. The table says where each
part of the paper is, here and in the R reference.

==================  =====================  ==================  ====================================
Paper               What                   Here                In R
==================  =====================  ==================  ====================================
Equations 2 to 13   Estimates, covariance  `method`            overall_values, regression_estimates
Equations 7 and 11  The logistic model     `logistic`          logistic_model
                    Its infinite limits    `separation`
Equations 8 and 10  Both as main effects   `main_effects`      multinomial_model
Equations 14 to 16  The Wald tests         `method`            wald_tests
Section 3           WLS                    `method`            wls_estimates
Section 4.3         The dummy covariate    `dummy`             dummy_split
Section 5           RMCPV, RMCPVDC         `pyrmcpv._paper`    RMCPV, RMCPVDC, report_lines
Appendices          Wu, Kosinski           `pooled_tests`      pooled_tests.R, kosinski_check
                    Tables with no answer  `problems`          check_table, singular_cause
==================  =====================  ==================  ====================================

``cells`` is always ``(8, M, B)``, for M covariate patterns and B tables, and ``pooled`` is its sum
over the patterns, ``(8, B)``. One table is a batch of one.
"""
