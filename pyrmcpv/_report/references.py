"""The works that the Methods may cite. A study design brings its own."""

# By the name that the paragraph gives each.
REFERENCES = {
    "Berger 1982": "Berger RL. Multiparameter hypothesis testing and acceptance sampling. "
    "Technometrics 1982;24:295-300.",
    "Buderer 1996": "Buderer NM. Statistical methodology: I. Incorporating the prevalence of "
    "disease into the sample size calculation for sensitivity and specificity. Acad Emerg Med "
    "1996;3:895-900. doi:10.1111/j.1553-2712.1996.tb03538.x",
    "Clopper and Pearson 1934": "Clopper CJ, Pearson ES. The use of confidence or fiducial limits "
    "illustrated in the case of the binomial. Biometrika 1934;26:404-413. "
    "doi:10.1093/biomet/26.4.404",
    "Connor 1987": "Connor RJ. Sample size for testing differences in proportions for the "
    "paired-sample design. Biometrics 1987;43:207-211.",
    "Cochran 1954": "Cochran WG. The combination of estimates from different experiments. "
    "Biometrics 1954;10:101-129. doi:10.2307/3001666",
    "Fay and Lumbard 2021": "Fay MP, Lumbard K. Confidence intervals for difference in proportions "
    "for matched pairs compatible with exact McNemar's or sign tests. Stat Med 2021;40:1147-1159. "
    "doi:10.1002/sim.8829",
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
    "Nam 1997": "Nam JM. Establishing equivalence of two treatments and sample size requirements "
    "in matched-pairs design. Biometrics 1997;53:1422-1430.",
    "Newcombe 1998": "Newcombe RG. Improved confidence intervals for the difference between "
    "binomial proportions based on paired data. Stat Med 1998;17:2635-2650. "
    "doi:10.1002/(SICI)1097-0258(19981130)17:22<2635::AID-SIM954>3.0.CO;2-C",
    "Roldán-Nofuentes and Regad 2025": "Roldán-Nofuentes JA, Regad SB. Simultaneous comparison of "
    "the predictive values of two binary diagnostic tests in the presence of categorical "
    "covariates. J Biopharm Stat 2025. doi:10.1080/10543406.2025.2547589",
    "Roldán Nofuentes et al. 2012": "Roldán Nofuentes JA, Luna del Castillo JD, Montero Alonso MA. "
    "Global hypothesis test to simultaneously compare the predictive values of two binary "
    "diagnostic tests. Comput Stat Data Anal 2012;56:1161-1173. doi:10.1016/j.csda.2011.06.003",
    "Tango 1998": "Tango T. Equivalence test and confidence interval for the difference in "
    "proportions for the paired-sample design. Stat Med 1998;17:891-908.",
    "Wilson 1927": "Wilson EB. Probable inference, the law of succession, and statistical "
    "inference. J Am Stat Assoc 1927;22:209-212. doi:10.1080/01621459.1927.10502953",
    "Zou and Donner 2008": "Zou GY, Donner A. Construction of confidence limits about effect "
    "measures: a general approach. Stat Med 2008;27:1693-1702. doi:10.1002/sim.3095",
}
