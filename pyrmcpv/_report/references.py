"""The works that the Methods may cite. A study design brings its own."""

# By the name that the paragraph gives each.
REFERENCES = {
    "Cochran 1954": "Cochran WG. The combination of estimates from different experiments. "
    "Biometrics 1954;10:101-129. doi:10.2307/3001666",
    "Holm 1979": "Holm S. A simple sequentially rejective multiple test procedure. Scand J Stat "
    "1979;6:65-70.",
    "Kosinski 2013": "Kosinski AS. A weighted generalized score statistic for comparison of "
    "predictive values of diagnostic tests. Stat Med 2013;32:964-977. doi:10.1002/sim.5587",
    "Lang 2008": "Lang JB. Score and profile likelihood confidence intervals for contingency table "
    "parameters. Stat Med 2008;27:5975-5990. doi:10.1002/sim.3391",
    "Leisenring et al. 2000": "Leisenring W, Alonzo T, Pepe MS. Comparisons of predictive values "
    "of binary medical diagnostic tests for paired designs. Biometrics 2000;56:345-351. "
    "doi:10.1111/j.0006-341X.2000.00345.x",
    "McNemar 1947": "McNemar Q. Note on the sampling error of the difference between correlated "
    "proportions or percentages. Psychometrika 1947;12:153-157. doi:10.1007/BF02295996",
    "Moskowitz and Pepe 2006": "Moskowitz CS, Pepe MS. Comparing the predictive values of "
    "diagnostic tests: sample size and analysis for paired study designs. Clin Trials "
    "2006;3:272-279. doi:10.1191/1740774506cn147oa",
    "Newcombe 1998": "Newcombe RG. Improved confidence intervals for the difference between "
    "binomial proportions based on paired data. Stat Med 1998;17:2635-2650. "
    "doi:10.1002/(SICI)1097-0258(19981130)17:22<2635::AID-SIM954>3.0.CO;2-C",
    "Roldán-Nofuentes and Regad 2025": "Roldán-Nofuentes JA, Regad SB. Simultaneous comparison of "
    "the predictive values of two binary diagnostic tests in the presence of categorical "
    "covariates. J Biopharm Stat 2025. doi:10.1080/10543406.2025.2547589",
    "Roldán Nofuentes et al. 2012": "Roldán Nofuentes JA, Luna del Castillo JD, Montero Alonso MA. "
    "Global hypothesis test to simultaneously compare the predictive values of two binary "
    "diagnostic tests. Comput Stat Data Anal 2012;56:1161-1173. doi:10.1016/j.csda.2011.06.003",
    "Wilson 1927": "Wilson EB. Probable inference, the law of succession, and statistical "
    "inference. J Am Stat Assoc 1927;22:209-212. doi:10.1080/01621459.1927.10502953",
    "Zou and Donner 2008": "Zou GY, Donner A. Construction of confidence limits about effect "
    "measures: a general approach. Stat Med 2008;27:1693-1702. doi:10.1002/sim.3095",
}
