name: Euro area
start: 1972Q1
models: [hlw2023]  # what `rstar update` estimates; the first is the headline

# The COVID indicator for 2020Q1-2022Q4: the Oxford stringency index as the New York Fed uses it.
covid: [23.38625488, 72.1504766, 54.1481228, 66.70693112,
        74.10626793, 67.04488385, 48.84263908, 43.05785556,
        40.56451031, 22.35123064, 16.2093709, 15.28427573]

settings:
  hlw2023:
    variance_scales:
      kappa_2023: [2023Q1, 2023Q4]  # not yet in the New York Fed's 2023Q2 release

series:
  # The Area-Wide Model database, 1970-2017
  awm_gdp:
    sources: [{provider: awm, id: awm19up18, column: YER}]
    historical: true
  awm_core:
    sources: [{provider: awm, id: awm19up18, column: HEX}]
    historical: true
  headline_inflation:
    sources: [{provider: awm, id: awm19up18, column: HICP}]
    historical: true
    steps: [seasonal: seats, inflation]
  awm_rate:
    sources: [{provider: awm, id: awm19up18, column: STN}]
    historical: true
  awm_deflator:
    sources: [{provider: awm, id: awm19up18, column: YED}]
    historical: true
  awm_unemployment:
    sources: [{provider: awm, id: awm19up18, column: URX}]
    historical: true
    steps: [scale: 100]

  real_gdp:
    sources:  # 21, 20 and 19 members; an area's series stops when the next one joins
      - {provider: ecb, id: MNA.Q.Y.I10.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N}
      - {provider: ecb, id: MNA.Q.Y.I9.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N}
      - {provider: ecb, id: MNA.Q.Y.I8.W2.S1.S1.B.B1GQ._Z._Z._Z.EUR.LR.N}
    steps: [splice: {earlier: awm_gdp, at: 1995Q1}]
  core_prices:  # all items except energy
    sources:
      - {provider: ecb, id: HICP.M.U2.N.XE0000.4D0.INX}
      - {provider: ecb, id: ICP.M.U2.N.XE0000.4.INX}  # ends in December 2025
    steps:
      - quarterly: day_weighted_mean
      - splice: {earlier: awm_core, at: last}
      - seasonal: seats
  short_rate:  # three-month Euribor
    sources:
      - {provider: ecb, id: FM.Q.U2.EUR.RT.MM.EURIBOR3MD_.HSTA}
      - {provider: ecb, id: FM.M.U2.EUR.RT.MM.EURIBOR3MD_.HSTA}
    steps: [quarterly: mean, switch: {earlier: awm_rate, at: last}]

  # rstar.data.ea.csv
  gdp.log: {from: real_gdp, steps: [log]}
  inflation:
    from: core_prices
    steps: [inflation, switch: {earlier: headline_inflation, at: 1988Q1}]
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}

  # The rest of macro.data.ea.csv
  gdp_deflator:
    sources:
      - {provider: ecb, id: MNA.Q.Y.I10.W2.S1.S1.B.B1GQ._Z._Z._Z.IX.D.N}
      - {provider: ecb, id: MNA.Q.Y.I9.W2.S1.S1.B.B1GQ._Z._Z._Z.IX.D.N}
    steps: [splice: {earlier: awm_deflator, at: 1995Q1}]
  unemployment_rate:
    sources: [{provider: ecb, id: LFSI.M.I10.S.UNEHRT.TOTAL0.15_74.T}]
    steps: [quarterly: mean, switch: {earlier: awm_unemployment, at: last}]
