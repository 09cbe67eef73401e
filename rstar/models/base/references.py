"""The papers behind the methods, as an estimate cites them."""

ANDRLE = (
    'Andrle, M. (2013), "What Is in Your Output Gap? Unified Framework & Decomposition into '
    'Observables", IMF Working Paper 13/105.'
)
BENATI_VITALE = (
    'Benati, L. and G. Vitale (2007), "Joint Estimation of the Natural Rate of Interest, the '
    'Natural Rate of Unemployment, Expected Inflation, and Potential Output", ECB Working Paper '
    "797."
)
BLANCHARD_QUAH = (
    'Blanchard, O. and D. Quah (1989), "The Dynamic Effects of Aggregate Demand and Supply '
    'Disturbances", American Economic Review 79, 655-673.'
)
BUNCIC = (
    'Buncic, D. (2021), "On a Standard Method for Measuring the Natural Rate of Interest", '
    "arXiv:2103.16452."
)
CHRISTIANO_FITZGERALD = (
    'Christiano, L. J. and T. J. Fitzgerald (2003), "The Band Pass Filter", International Economic '
    "Review 44(2), 435-465."
)
DEL_NEGRO_2017 = (
    'Del Negro, M., D. Giannone, M. P. Giannoni and A. Tambalotti (2017), "Safety, Liquidity, and '
    'the Natural Rate of Interest", Brookings Papers on Economic Activity, Spring, 235-316.'
)
DEL_NEGRO_2019 = (
    'Del Negro, M., D. Giannone, M. P. Giannoni and A. Tambalotti (2019), "Global Trends in '
    'Interest Rates", Journal of International Economics 118.'
)
HLW_2017 = (
    'Holston, K., T. Laubach and J. C. Williams (2017), "Measuring the Natural Rate of Interest: '
    'International Trends and Determinants", Journal of International Economics 108, S59-S75.'
)
HLW_2023 = (
    'Holston, K., T. Laubach and J. C. Williams (2023), "Measuring the Natural Rate of Interest '
    'after COVID-19", Federal Reserve Bank of New York Staff Report 1063.'
)
HODRICK_PRESCOTT = (
    'Hodrick, R. and E. Prescott (1997), "Postwar U.S. Business Cycles: An Empirical '
    'Investigation", Journal of Money, Credit and Banking 29(1), 1-16.'
)
KING_REBELO = (
    'King, R. G. and S. T. Rebelo (1993), "Low Frequency Filtering and Real Business Cycles", '
    "Journal of Economic Dynamics and Control 17(1-2), 207-231."
)
LAUBACH_WILLIAMS = (
    'Laubach, T. and J. C. Williams (2003), "Measuring the Natural Rate of Interest", Review of '
    "Economics and Statistics 85(4), 1063-1070."
)
STOCK_WATSON = (
    'Stock, J. H. and M. W. Watson (1998), "Median Unbiased Estimation of Coefficient Variance in '
    'a Time-Varying Parameter Model", Journal of the American Statistical Association 93, 349-358.'
)
VITEK = 'Vitek, F. (2018), "A Closed Form Multivariate Linear Filter", IMF Working Paper 18/275.'


def of_rstar(version: str, model: str, is_unrefereed: bool) -> str:
    """Return the reference to the software, which is also the source of its own models."""
    own = f" The specification of {model} is its own, and is unrefereed." if is_unrefereed else ""
    return (
        'The rstar contributors, "rstar: the natural rate of interest, potential output and the '
        f'output gap", version {version}.{own}'
    )
