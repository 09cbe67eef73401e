name: Euro area
start: 1972Q1
models: [hlw2023, hlw-bayes, world-trend]  # for `rstar update`; the first is the headline
group: advanced
inflation_target: 2

# The COVID indicator for 2020Q1-2022Q4: the Oxford stringency index as the New York Fed uses it.
# The index's final version does not reproduce the Fed's column, so these are the Fed's values.
covid: [23.38625488, 72.1504766, 54.1481228, 66.70693112,
        74.10626793, 67.04488385, 48.84263908, 43.05785556,
        40.56451031, 22.35123064, 16.2093709, 15.28427573]

settings:
  hlw2023:
    variance_scales:
      kappa_2023: [2023Q1, 2023Q4]  # not yet in the New York Fed's 2023Q2 release

series:
  # The Area-Wide Model database, 1970-2017, or else its successor
  awm_gdp:
    label: the Area-Wide Model's GDP
    sources:
      - {provider: awm, id: awm19up18, column: YER}
      - &successor
        provider: awm
        id: AWMD_Sep2026
        path: /sites/default/files/2026-09/AWMD_Sep2026.zip
        column: YER
    historical: true
    fallbacks: [nyfed_gdp]
  awm_core:
    sources:
      - {provider: awm, id: awm19up18, column: HEX}
      - {<<: *successor, column: HEX}
    historical: true
  headline_inflation:
    sources:
      - {provider: awm, id: awm19up18, column: HICP}
      - {<<: *successor, column: HICP}
    historical: true
    steps: [seasonal: seats, inflation]
  awm_rate:
    label: the Area-Wide Model's rate
    sources:
      - {provider: awm, id: awm19up18, column: STN}
      - {<<: *successor, column: STN}
    historical: true
    fallbacks: [nyfed_rate]
  awm_deflator:
    sources:
      - {provider: awm, id: awm19up18, column: YED}
      - {<<: *successor, column: YED}
    historical: true
  awm_unemployment:
    sources:
      - {provider: awm, id: awm19up18, column: URX}
      - {<<: *successor, column: URX}
    historical: true
    steps: [percent]  # a fraction in the first file, and percent in its successor

  real_gdp:
    sources:  # 21, 20 and 19 members; an area's series stops when the next one joins
      - {provider: ecb, id: MNA.Q.Y.I10.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N}
      - {provider: ecb, id: MNA.Q.Y.I9.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N}
      - {provider: ecb, id: MNA.Q.Y.I8.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N}
      - {provider: eurostat, path: namq_10_gdp, id: Q.CLV20_MNAC.SCA.B1GQ.EA21}
      - {provider: eurostat, path: namq_10_gdp, id: Q.CLV20_MNAC.SCA.B1GQ.EA20}
    steps: [splice: {earlier: awm_gdp, at: 1995Q1}]
  core_prices:  # all items except energy
    sources: &core
      - {provider: ecb, id: HICP.M.U2.N.XE0000.4D0.INX}
      - {provider: eurostat, path: prc_hicp_minr, id: M.I25.TOT_X_NRG.EA}  # from December 1999
      - {provider: ecb, id: ICP.M.U2.N.XE0000.4.INX}  # ends in December 2025
    steps:
      - quarterly: day_weighted_mean
      - splice: {earlier: awm_core, at: last}
      - seasonal: seats
  short_rate:  # three-month Euribor
    sources:
      - {provider: ecb, id: FM.Q.U2.EUR.RT.MM.EURIBOR3MD_.HSTA}
      - {provider: ecb, id: FM.M.U2.EUR.RT.MM.EURIBOR3MD_.HSTA}
      - {provider: eurostat, path: irt_st_m, id: M.IRT_M3.EA}
    steps: [quarterly: mean, switch: {earlier: awm_rate, at: last}]

  # rstar.data.ea.csv
  gdp.log: {from: real_gdp, steps: [log]}
  inflation:
    label: the series that starts with the Area-Wide Model
    from: core_prices
    steps: [inflation, switch: {earlier: headline_inflation, at: 1988Q1}]
    fallbacks: [inflation_without_awm]
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}

  # The rest of interest-rates.data.ea.csv
  long_rate:  # the ten-year government yield: the members' mean, with the spreads of 2010-13
    sources:
      - provider: oecd
        id: EA20.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
      - provider: oecd
        id: EA19.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
      - {provider: eurostat, path: irt_lt_mcby_m, id: M.MCBY.EA}  # from 1990
    optional: true
    missing_months: 2
    steps: [quarterly: mean]

  # The rest of macro.data.ea.csv
  gdp_deflator:
    label: the one that the Area-Wide Model extends
    sources: &deflator
      - {provider: ecb, id: MNA.Q.Y.I10.W2.S1.S1.B.B1GQ._Z._Z._Z.IX.D.N}
      - {provider: ecb, id: MNA.Q.Y.I9.W2.S1.S1.B.B1GQ._Z._Z._Z.IX.D.N}
    steps: [splice: {earlier: awm_deflator, at: 1995Q1}]
    fallbacks: [ecb_deflator]
  unemployment_rate:
    label: the one that the Area-Wide Model extends
    sources: &unemployment [{provider: ecb, id: LFSI.M.I10.S.UNEHRT.TOTAL0.15_74.T}]
    steps: [quarterly: mean, switch: {earlier: awm_unemployment, at: last}]
    fallbacks: [ecb_unemployment]

  # Without the Area-Wide Model. The New York Fed's inputs start in 1971Q1, and have no price
  # level, deflator or unemployment.
  nyfed_gdp:
    label: the New York Fed's GDP before 1995
    sources:
      - &workbook
        provider: nyfed
        id: Holston_Laubach_Williams_current_estimates
        sheet: EA input data
        column: gdp.log
    historical: true
    steps: [exp]
  nyfed_rate:
    label: the New York Fed's rate before 2018
    sources: [{<<: *workbook, column: interest}]
    historical: true
    steps: [until: 2017Q4, rate_360]
  nyfed_inflation:
    sources: [{<<: *workbook, column: inflation}]
    historical: true
  inflation_without_awm:
    label: a series that is the New York Fed's until 2000
    sources: *core
    steps:
      - quarterly: day_weighted_mean
      - seasonal: seats
      - inflation
      - switch: {earlier: nyfed_inflation, at: 2001Q1}
  ecb_deflator: {label: the ECB's shorter series, sources: *deflator}
  ecb_unemployment:
    label: the ECB's shorter series
    sources: *unemployment
    steps: [quarterly: mean]
