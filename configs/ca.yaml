name: Canada
start: 1961Q1
models: [hlw2023, hlw-bayes, world-trend]  # for `rstar update`; the first is the headline
group: advanced
inflation_target: 2

# The COVID indicator for 2020Q1-2022Q4: the Oxford stringency index as the New York Fed uses it.
# The index's final version does not reproduce the Fed's column, so these are the Fed's values.
covid: [14.79076923, 72.60450549, 66.27521739, 69.24619565,
        74.525, 74.54516484, 65.33532609, 63.69793478,
        58.20711111, 21.61703297, 17.87706522, 5.982542373]

series:
  real_gdp:  # from 1961Q1, a year later than the New York Fed's, so the sample starts in 1962Q1
    sources:
      - {provider: statcan, id: v62305752}
      - {provider: fred, id: NGDPRSAXDCCAQ}
  core_prices:  # CPIX, seasonally adjusted
    sources:
      - {provider: statcan, id: v112593705}
      - {provider: statcan, id: v41690926}
    steps: [quarterly: mean]
  # HLW also splice in v41690914 from 1992, which cannot affect inflation before 1984.
  headline_inflation:  # used before 1984Q2 only; X-13 takes 30 times as long on its months
    sources: [{provider: statcan, id: v41690973}]
    historical: true
    steps: [since: 1959-01, until: 1991-12, quarterly: mean, seasonal: seats, inflation]
  bank_rate:
    sources:
      - {provider: statcan, id: v122530}
      - {provider: fred, id: IRSTCB01CAM156N}
    historical: true
  short_rate:  # the target for the overnight rate
    sources:
      - {provider: statcan, id: v39079}
      - {provider: boc, id: STATIC_ATABLE_V39079}  # already each month's last value, from 1996
    steps:
      - monthly: month_end
      - switch: {earlier: bank_rate, at: 2001-05}
      - quarterly: mean

  # rstar.data.ca.csv
  gdp.log: {from: real_gdp, steps: [log]}
  inflation:
    from: core_prices
    steps: [inflation, switch: {earlier: headline_inflation, at: 1984Q2}]
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: short_rate, steps: [rate_365]}

  # The rest of interest-rates.data.ca.csv
  long_rate:  # the ten-year government yield
    sources:
      - provider: oecd
        id: CAN.M.IRLT.PA._Z._Z._Z._Z.N
        path: OECD.SDD.STES,DSD_STES@DF_FINMARK,
      - {provider: fred, id: IRLTLT01CAM156N}
    optional: true
    missing_months: 2
    steps: [quarterly: mean]

  # The rest of macro.data.ca.csv
  gdp_deflator:
    sources: [{provider: statcan, id: v62307282}]
  unemployment_rate:
    sources:
      - {provider: statcan, id: v2062815}
      - {provider: fred, id: LRHUTTTTCAM156S}
    steps: [quarterly: mean]
