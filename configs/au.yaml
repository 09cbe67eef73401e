name: Australia
models: [hlw2023, hlw-bayes, world-trend]  # for `rstar update`; the first is the headline
group: advanced
inflation_target: 2.5

# The COVID indicator for 2020Q1-2022Q4: quarterly means of the Oxford stringency index
# (Blavatnik School of Government, CC BY 4.0).
covid: [19.6669, 64.5235, 73.1974, 65.7311,
        57.8689, 52.6198, 70.0709, 65.12,
        43.5471, 31.4995, 11.3393, 11.11]

series:
  real_gdp:
    label: the IMF's GDP on FRED
    sources: [{provider: fred, id: NGDPRSAXDCAUQ}]
    fallbacks: [oecd_gdp, imf_gdp]
  prices:  # all items
    label: the OECD's CPI
    alternatives: link  # a country's old OECD series freezes when it moves to the new dataflow
    sources:
      - provider: oecd
        id: AUS.Q.N.CPI.IX._T.N._Z
        path: OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,  # no version: the newest
      - provider: oecd
        id: AUS.Q.N.CPI.IX._T.N._Z
        path: OECD.SDD.TPS,DSD_PRICES_COICOP2018@DF_PRICES_C2018_ALL,
        save_as: AUS.Q.N.CPI.IX._T.N._Z_2018
    steps: [since: 1959Q1, seasonal: seats]
    fallbacks: [bis_prices, imf_prices]
  short_rate:
    label: the rate on three-month bank bills on FRED
    sources: [{provider: fred, id: IR3TIB01AUM156N}]
    steps: [quarterly: mean]
    fallbacks: [oecd_rate, bis_rate]

  # Fallbacks, from the sources of the shared recipe
  oecd_gdp:
    label: the OECD's GDP
    sources:
      - provider: oecd
        id: Q.Y.AUS.S1.S1.B1GQ._Z._Z._Z.IX.LR.N.T0102
        path: OECD.SDD.NAD,DSD_NAMAIN1@DF_QNA_EXPENDITURE_INDICES,
  imf_gdp:
    label: the IMF's GDP
    sources: [{provider: imf, path: QNEA, id: AUS.B1GQ.Q.SA.XDC.Q}]
  bis_prices:
    label: the BIS's CPI
    sources: [{provider: bis, path: WS_LONG_CPI, id: M.AU.628}]
    steps: &adjusted [quarterly: mean, since: 1959Q1, seasonal: seats]
  imf_prices:
    label: the IMF's CPI
    sources: [{provider: imf, path: CPI, id: AUS.CPI._T.IX.Q}]
    steps: *adjusted
  oecd_rate:
    label: the OECD's three-month rate
    sources:
      - provider: oecd
        id: AUS.M.IR3TIB.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
    steps: [quarterly: mean]
  bis_rate:
    label: the BIS's policy rate
    sources: [{provider: bis, path: WS_CBPOL, id: M.AU}]
    steps: [quarterly: mean]

  # rstar.data.au.csv
  gdp.log: {from: real_gdp, steps: [log]}
  inflation: {from: prices, steps: [inflation]}
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}

  # The rest of interest-rates.data.au.csv
  long_rate:  # the ten-year government yield
    sources:
      - {provider: fred, id: IRLTLT01AUM156N}
      - provider: oecd
        id: AUS.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
    optional: true
    missing_months: 2
    steps: [quarterly: mean]

  # The rest of macro.data.au.csv
  gdp_deflator:
    sources: [{provider: fred, id: NGDPSAXDCAUQ}]
    steps: [divide_by: real_gdp, scale: 100]
  unemployment_rate:
    sources:
      - {provider: fred, id: LRUNTTTTAUQ156S}
      - {provider: fred, id: LRHUTTTTAUM156S}
    steps: [quarterly: mean]
