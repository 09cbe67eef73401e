name: Sweden
models: [hlw2023, hlw-bayes, world-trend]  # for `rstar update`; the first is the headline
group: advanced
inflation_target: 2

# The COVID indicator for 2020Q1-2022Q4: quarterly means of the Oxford stringency index
# (Blavatnik School of Government, CC BY 4.0).
covid: [13.7886, 63.7122, 57.4502, 60.8496,
        69.6506, 61.2162, 36.3717, 18.3347,
        26.0881, 11.11, 11.11, 11.11]

series:
  real_gdp:
    label: Eurostat's GDP on FRED
    sources: [{provider: fred, id: CLVMNACSCAB1GQSE}]
    fallbacks: [oecd_gdp, imf_gdp]
  prices:  # all items
    label: the HICP on FRED
    sources: [{provider: fred, id: CP0000SEM086NEST}]
    steps: [quarterly: mean, seasonal: seats]
    fallbacks: [oecd_prices, bis_prices, imf_prices]
  short_rate:
    label: the three-month interbank rate on FRED
    sources: [{provider: fred, id: IR3TIB01SEM156N}]
    steps: [quarterly: mean]
    fallbacks: [oecd_rate, bis_rate]

  # Fallbacks, from the sources of the shared recipe
  oecd_gdp:
    label: the OECD's GDP
    sources:
      - provider: oecd
        id: Q.Y.SWE.S1.S1.B1GQ._Z._Z._Z.IX.LR.N.T0102
        path: OECD.SDD.NAD,DSD_NAMAIN1@DF_QNA_EXPENDITURE_INDICES,
  imf_gdp:
    label: the IMF's GDP
    sources: [{provider: imf, path: QNEA, id: SWE.B1GQ.Q.SA.XDC.Q}]
  oecd_prices:
    label: the OECD's CPI
    alternatives: link  # the old series has frozen, and goes on in the 2018 dataflow
    sources:
      - provider: oecd
        id: SWE.Q.N.CPI.IX._T.N._Z
        path: OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,
      - provider: oecd
        id: SWE.M.N.CPI.IX._T.N._Z
        path: OECD.SDD.TPS,DSD_PRICES_COICOP2018@DF_PRICES_C2018_ALL,
        save_as: SWE.M.N.CPI.IX._T.N._Z_2018
    steps: &adjusted [quarterly: mean, since: 1959Q1, seasonal: seats]
  bis_prices:
    label: the BIS's CPI
    sources: [{provider: bis, path: WS_LONG_CPI, id: M.SE.628}]
    steps: *adjusted
  imf_prices:
    label: the IMF's CPI
    sources: [{provider: imf, path: CPI, id: SWE.CPI._T.IX.Q}]
    steps: *adjusted
  oecd_rate:
    label: the OECD's three-month rate
    sources:
      - provider: oecd
        id: SWE.M.IR3TIB.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
    steps: [quarterly: mean]
  bis_rate:
    label: the BIS's policy rate
    sources: [{provider: bis, path: WS_CBPOL, id: M.SE}]
    steps: [quarterly: mean]

  # rstar.data.se.csv
  gdp.log: {from: real_gdp, steps: [log]}
  inflation: {from: prices, steps: [inflation]}
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}

  # The rest of interest-rates.data.se.csv
  long_rate:  # the ten-year government yield
    sources:
      - {provider: fred, id: IRLTLT01SEM156N}
      - provider: oecd
        id: SWE.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
    optional: true
    missing_months: 2
    steps: [quarterly: mean]

  # The rest of macro.data.se.csv
  gdp_deflator:
    from: prices
    note: consumer prices stand in for it, as in Benati and Vitale.
  unemployment_rate:
    sources: [{provider: fred, id: LRHUTTTTSEM156S}]
    steps: [quarterly: mean]
