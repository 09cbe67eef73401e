# The series of any economy that the OECD, the BIS, the IMF or Eurostat covers. An economy's file
# names this recipe and gives the codes that stand in braces. An OECD dataflow ends in a comma,
# without a version, which asks for the newest.
models: [hlw-bayes, world-trend]  # what `rstar update` estimates; the first is the headline
default_model: headline

series:
  # Output. The first three sources are seasonally adjusted already.
  real_gdp:
    label: the OECD's GDP
    sources:
      - provider: oecd
        id: Q.Y.{iso3}.S1.S1.B1GQ._Z._Z._Z.IX.LR.N.T0102
        path: &accounts OECD.SDD.NAD,DSD_NAMAIN1@DF_QNA_EXPENDITURE_INDICES,
    fallbacks: [imf_gdp, eurostat_gdp]
  imf_gdp:
    label: the IMF's GDP
    sources: [{provider: imf, path: QNEA, id: "{iso3}.B1GQ.Q.SA.XDC.Q"}]
  eurostat_gdp:
    label: Eurostat's GDP
    sources: [{provider: eurostat, path: namq_10_gdp, id: "Q.CLV20_MNAC.SCA.B1GQ.{eurostat}"}]
  oecd_unadjusted_gdp:  # only for an economy that names it, as China does
    label: the OECD's GDP
    sources:
      - provider: oecd
        id: Q.N.{iso3}.S1.S1.B1GQ._Z._Z._Z.XDC.Q.N.T0102
        path: OECD.SDD.NAD,DSD_NAMAIN1@DF_QNA,
    steps: [seasonal: seats]

  # Prices. No source is seasonally adjusted. Each index is adjusted before it is linked to
  # another, since each has seasons of its own.
  prices:
    from: core_prices
    fallbacks: [harmonised_core, headline_prices]
    cover: real_gdp
  core_prices:  # all items except food and energy
    label: core CPI
    alternatives: link  # a country's series freezes when it moves to the OECD's 2018 dataflow
    sources:
      - provider: oecd
        id: "{iso3}.Q.N.CPI.IX._TXCP01_NRG.N._Z"
        path: &prices_1999 OECD.SDD.TPS,DSD_PRICES@DF_PRICES_ALL,
      - provider: oecd
        id: "{iso3}.Q.N.CPI.IX._TXCP01_NRG.N._Z"
        path: &prices_2018 OECD.SDD.TPS,DSD_PRICES_COICOP2018@DF_PRICES_C2018_ALL,
        save_as: "{iso3}.Q.N.CPI.IX._TXCP01_NRG.N._Z_2018"
      - provider: oecd  # only months have been seen in that dataflow
        id: "{iso3}.M.N.CPI.IX._TXCP01_NRG.N._Z"
        path: *prices_2018
        save_as: "{iso3}.M.N.CPI.IX._TXCP01_NRG.N._Z_2018"
    steps: &adjusted [quarterly: mean, starts_with: real_gdp, seasonal: seats]
  harmonised_core:  # also leaves out alcohol and tobacco
    label: core HICP
    sources: [{provider: eurostat, path: prc_hicp_minr, id: "M.I25.TOT_X_NRG_FOOD.{eurostat}"}]
    steps: *adjusted
  headline_prices:
    label: headline CPI
    alternatives: link
    sources:
      - {provider: oecd, path: *prices_1999, id: "{iso3}.Q.N.CPI.IX._T.N._Z"}
      - provider: oecd
        id: "{iso3}.Q.N.CPI.IX._T.N._Z"
        path: *prices_2018
        save_as: "{iso3}.Q.N.CPI.IX._T.N._Z_2018"
      - provider: oecd
        id: "{iso3}.M.N.CPI.IX._T.N._Z"
        path: *prices_2018
        save_as: "{iso3}.M.N.CPI.IX._T.N._Z_2018"
      - {provider: bis, path: WS_LONG_CPI, id: "M.{iso2}.628"}
      - {provider: imf, path: CPI, id: "{iso3}.CPI._T.IX.Q"}
    steps: *adjusted

  # Interest rates. One stands in for another only as a whole: rates are never linked.
  short_rate:
    from: policy_rate
    steps: &quarterly [quarterly: mean]
    fallbacks: [interbank_rate, overnight_rate, imf_rate]
  policy_rate:  # at each month's end
    label: the BIS's policy rate
    sources: [{provider: bis, path: WS_CBPOL, id: "M.{iso2}"}]
    steps: *quarterly
  interbank_rate:
    label: the three-month interbank rate
    sources:
      - provider: oecd
        id: "{iso3}.M.IR3TIB.PA._Z._Z._Z._Z.N"
        path: &markets OECD.SDD.STES,DSD_STES@DF_FINMARK,
    steps: *quarterly
  overnight_rate:
    label: the overnight rate
    sources: [{provider: oecd, path: *markets, id: "{iso3}.M.IRSTCI.PA._Z._Z._Z._Z.N"}]
    steps: *quarterly
  imf_rate:
    label: the IMF's policy rate
    sources: [{provider: imf, path: MFS_IR, id: "{iso3}.MFS166_RT_PT_A_PT.M"}]
    steps: *quarterly

  # rstar.data.XX.csv
  gdp.log: {from: real_gdp, steps: [log]}
  inflation: {from: prices, steps: [inflation]}
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}

  # The rest of interest-rates.data.XX.csv
  long_rate:  # the ten-year government yield
    sources:
      - {provider: oecd, path: *markets, id: "{iso3}.M.IRLT.PA._Z._Z._Z._Z.N"}
      - {provider: fred, id: "IRLTLT01{iso2}M156N"}  # a copy of the OECD's
    optional: true
    missing_months: 2  # Mexico's lacks months in most years
    steps: [quarterly: mean]

  # The rest of macro.data.XX.csv
  gdp_deflator:
    label: the OECD's deflator
    sources: [{provider: oecd, path: *accounts, id: "Q.Y.{iso3}.S1.S1.B1GQ._Z._Z._Z.IX.DR.N.T0102"}]
    fallbacks: [imf_deflator, eurostat_deflator]
  imf_deflator:
    label: the IMF's deflator
    sources: [{provider: imf, path: QNEA, id: "{iso3}.B1GQ.V.SA.XDC.Q"}]
    steps: [divide_by: imf_gdp, scale: 100]
  eurostat_deflator:
    label: Eurostat's deflator
    sources: [{provider: eurostat, path: namq_10_gdp, id: "Q.PD20_NAC.SCA.B1GQ.{eurostat}"}]
  unemployment_rate:
    label: the OECD's unemployment rate
    sources:
      - provider: oecd
        id: "{iso3}.UNE_LF_M.PT_LF_SUB._Z.Y._T.Y_GE15._Z.Q"
        path: OECD.SDD.TPS,DSD_LFS@DF_IALFS_UNE_M,
    fallbacks: [eurostat_unemployment, imf_unemployment]
  eurostat_unemployment:
    label: Eurostat's unemployment rate
    sources: [{provider: eurostat, path: une_rt_m, id: "M.SA.TOTAL.PC_ACT.T.{eurostat}"}]
    steps: *quarterly
  imf_unemployment:
    label: the IMF's unemployment rate
    sources: [{provider: imf, path: LS, id: "{iso3}.U.PT.Q"}]
    steps: [seasonal: seats]  # the only one of the three that is not adjusted
