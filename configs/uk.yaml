name: United Kingdom
start: 1961Q1
models: [hlw2023, hlw-bayes, world-trend]  # for `rstar update`; the first is the headline
group: advanced
inflation_target: 2

# The COVID indicator for 2020Q1-2022Q4: quarterly means of the Oxford stringency index
# (Blavatnik School of Government, CC BY 4.0).
covid: [16.7531, 74.8996, 66.2024, 69.539,
        84.6173, 59.5286, 44.7952, 42.9227,
        31.2494, 12.8602, 8.4557, 5.56]

series:
  real_gdp:
    label: the ONS's GDP
    alternatives: newest  # the full accounts and the first estimate take turns
    sources:
      - {provider: ons, id: ABMI, path: /economy/grossdomesticproductgdp/timeseries/abmi/qna}
      - provider: ons
        id: ABMI
        path: /economy/grossdomesticproductgdp/timeseries/abmi/pn2
        save_as: ABMI_pn2
    fallbacks: [oecd_gdp]
  core_prices:  # all items except food and energy
    alternatives: link  # a country's old OECD series freezes when it moves to the new dataflow
    sources:
      - provider: oecd
        id: GBR.Q.N.CPI.IX._TXCP01_NRG.N._Z
        path: OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,  # no version: the newest
      - provider: oecd
        id: GBR.Q.N.CPI.IX._TXCP01_NRG.N._Z
        path: OECD.SDD.TPS,DSD_PRICES_COICOP2018@DF_PRICES_C2018_ALL,
        save_as: GBR.Q.N.CPI.IX._TXCP01_NRG.N._Z_2018
      - {provider: fred, id: GBRCPICORQINMEI}  # frozen since 2025
      - provider: ons  # also leaves out alcohol and tobacco
        id: DKC6
        path: /economy/inflationandpriceindices/timeseries/dkc6/mm23
    steps: [quarterly: mean, seasonal: seats]
  headline_inflation:  # used before 1970Q2 only
    historical: true
    sources:
      - provider: oecd
        id: GBR.Q.N.CPI.IX._T.N._Z
        path: OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,
      - {provider: fred, id: GBRCPIALLQINMEI}  # starts in 1960, which shortens the sample
    steps: [quarterly: mean, seasonal: seats, inflation]
  early_bank_rate:
    historical: true
    sources:
      - {provider: boe, id: baserate, path: /-/media/boe/files/monetary-policy/baserate.xls}
      - {provider: boe, id: baserate, path: /-/media/boe/files/monetary-policy/baserate.xlsx}
      - {provider: fred, id: BOERUKQ}
    steps: [quarterly: changes, since: 1955Q1]
  short_rate:
    label: the Bank of England's Bank Rate
    sources:
      - {provider: boe, id: IUDBEDR}
      - {provider: boe, id: baserate, path: /-/media/boe/files/monetary-policy/baserate.xls}
    steps: [quarterly: changes, switch: {earlier: early_bank_rate, at: 1975Q2}]
    fallbacks: [bis_rate]

  # Fallbacks
  oecd_gdp:
    label: the OECD's GDP
    sources:
      - provider: oecd
        id: Q.Y.GBR.S1.S1.B1GQ._Z._Z._Z.IX.LR.N.T0102
        path: OECD.SDD.NAD,DSD_NAMAIN1@DF_QNA_EXPENDITURE_INDICES,
  bis_rate:
    label: the BIS's policy rate
    sources: [{provider: bis, path: WS_CBPOL, id: M.GB}]
    steps: [quarterly: mean]

  # rstar.data.uk.csv
  gdp.log: {from: real_gdp, steps: [log]}
  inflation:
    from: core_prices
    steps: [inflation, switch: {earlier: headline_inflation, at: 1970Q2}]
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}

  # The rest of interest-rates.data.uk.csv
  long_rate:  # the ten-year government yield
    sources:
      - provider: oecd
        id: GBR.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
      - {provider: fred, id: IRLTLT01GBM156N}
    optional: true
    missing_months: 2
    steps: [quarterly: mean]

  # The rest of macro.data.uk.csv
  gdp_deflator:
    sources:
      - {provider: ons, id: YBGB, path: /economy/grossdomesticproductgdp/timeseries/ybgb/qna}
  unemployment_rate:
    sources:
      - provider: ons
        id: MGSX
        path: /employmentandlabourmarket/peoplenotinwork/unemployment/timeseries/mgsx/lms
