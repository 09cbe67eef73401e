name: United States
start: 1961Q1
models: [hlw2023, hlw-bayes, world-trend]  # for `rstar update`; the first is the headline
group: advanced
inflation_target: 2

# The COVID indicator for 2020Q1-2022Q4: the Oxford stringency index as the New York Fed uses it.
# The index's final version does not reproduce the Fed's column, so these are the Fed's values.
covid: [17.30428571, 72.03769231, 66.55586957, 68.50782609,
        67.61477778, 56.63527473, 51.20445652, 50.84456522,
        42.63344444, 29.13472527, 27.94532609, 23.7509434]

# The NBER's recessions: the quarters with two or three months in one. That of 2020 had one month in
# each of two quarters, and both are listed, as in the NBER's quarterly dates.
recessions: [[1949Q1, 1949Q3], [1953Q3, 1954Q2], [1957Q4, 1958Q1], [1960Q2, 1961Q1],
             [1970Q1, 1970Q4], [1974Q1, 1975Q1], [1980Q1, 1980Q2], [1981Q3, 1982Q4],
             [1990Q3, 1991Q1], [2001Q2, 2001Q4], [2008Q1, 2009Q2], [2020Q1, 2020Q2]]

extra_columns: [gdp_growth, inflation, ffr, Y, pi4, U, C, pi4_lte]  # for cfnt and mvf
trend_columns: [pce_inflation, inflation_exp, bill, bill_exp, long, aaa, baa]  # for trend-var
tables:  # each for the model of the same name
  sw2007: [dy, dc, dinve, dw, labobs, pinfobs, robs]
  production: [output_index, capital_index, hours_index]

series:
  real_gdp:
    sources: [{provider: fred, id: GDPC1}]
  core_prices:
    sources: [{provider: fred, id: PCEPILFE}]
    steps: [quarterly: day_weighted_mean]
  fed_funds:
    sources: [{provider: fred, id: FEDFUNDS}]
  discount_rate:
    sources:
      - {provider: fred, id: INTDSRUSM193N}
      - {provider: fred, id: M13009USM156NNBR}  # the same in 1960-64
    historical: true
    steps: [quarterly: day_weighted_mean]
  policy_rate:
    from: fed_funds
    steps:
      - quarterly: day_weighted_mean
      - switch: {earlier: discount_rate, at: 1965Q1}

  # rstar.data.us.csv
  gdp.log: {from: real_gdp, steps: [log]}
  inflation: {from: core_prices, steps: [inflation]}
  inflation.expectations: {from: inflation, steps: [expectations]}
  interest: {from: policy_rate, steps: [rate_365]}

  # The rest of interest-rates.data.us.csv
  long_rate:  # the ten-year government yield
    sources:
      - {provider: fred, id: GS10}
    optional: true
    missing_months: 2
    steps: [quarterly: mean]

  # The rest of macro.data.us.csv
  gdp_deflator:
    sources: [{provider: fred, id: GDPDEF}]
  unemployment_rate:
    sources: [{provider: fred, id: UNRATE}]
    missing_months: 1  # there was no survey for October 2025
    steps: [quarterly: mean]
  short_rate: {from: fed_funds, steps: [quarterly: mean]}

  # cfnt
  gdp_growth: {from: real_gdp, steps: [inflation]}  # the same 400 x log change
  ffr: {from: short_rate}

  # mvf
  Y: {from: real_gdp, steps: [log, scale: 100]}
  U: {from: unemployment_rate}
  pi4:
    sources: [{provider: fred, id: CPILFESL}]
    optional: true
    missing_months: 1  # October 2025
    steps: [quarterly: mean, log, scale: 100, change: 4]
  C:
    sources: [{provider: fred, id: CUMFNS}]
    optional: true
    steps: [quarterly: mean]
  pi4_lte:  # the Cleveland Fed's ten-year expectation stands in for the authors' survey
    sources: [{provider: fred, id: EXPINF10YR}]
    optional: true
    steps: [quarterly: mean]

  # trends.data.us.csv, as in the authors' update
  pce_inflation:  # headline, where HLW use core
    sources: [{provider: fred, id: PCECTPI}]
    optional: true
    steps: [inflation, compound, since: 1960Q1]
  inflation_exp:  # the Federal Reserve Board's series of long-run expectations, from FRB/US
    sources:
      - provider: frb
        id: PTR
        path: /econres/files/data_only_package.zip
        sheet: HISTDATA.TXT  # the other table goes on with projections
    optional: true
    stale_after_days: 730  # the package is renewed irregularly
    steps: [since: 1971Q1]
  bill:
    sources: [{provider: fred, id: TB3MS}]
    optional: true
    steps:
      - quarterly: mean
      - since: 1960Q1
      - blank: [2008Q4, 2016Q1]  # at the lower bound
      - blank: [2020Q2, 2022Q1]
  bill_exp:  # the Survey of Professional Forecasters asks in first quarters only
    sources:
      - provider: philfed
        id: BILL10
        path: /-/media/frbp/assets/surveys-and-data/survey-of-professional-forecasters/data-files/files/median_bill10_level.xlsx
    optional: true
    stale_after_days: 500
  long:  # there was no 20-year bond from 1987 to 1993
    sources: [{provider: fred, id: GS20}]
    optional: true
    steps: &yield [quarterly: mean, since: 1960Q1]
  aaa: {sources: [{provider: fred, id: AAA}], optional: true, steps: *yield}
  baa: {sources: [{provider: fred, id: BAA}], optional: true, steps: *yield}

  # Smets and Wouters' series: per head of the population over 16, and in percent a quarter
  sw_population:
    sources: [{provider: fred, id: CNP16OV}]
    optional: true
    missing_months: 1  # October 2025
    steps: [quarterly: mean]
  sw_employment:
    sources: [{provider: fred, id: CE16OV}]
    optional: true
    missing_months: 1
    steps: [quarterly: mean]
  sw_output: {from: real_gdp, steps: [divide_by: sw_population, inflation, scale: 0.25]}
  sw_consumption:
    sources: [{provider: fred, id: PCEC}]
    optional: true
    steps: &real_per_head
      [divide_by: gdp_deflator, divide_by: sw_population, inflation, scale: 0.25]
  sw_investment: {sources: [{provider: fred, id: FPI}], optional: true, steps: *real_per_head}
  sw_wage:  # hourly compensation in nonfarm business
    sources: [{provider: fred, id: COMPNFB}]
    optional: true
    steps: [divide_by: gdp_deflator, inflation, scale: 0.25]
  sw_hours:  # average weekly hours there, as an index
    sources: [{provider: fred, id: PRS85006023}]
    optional: true
    steps:
      - multiply_by: sw_employment
      - divide_by: sw_population
      - log
      - scale: 100
      - centre: {over: [1966Q1, 2004Q4], mean: -0.811}  # the authors' level, which their mode needs
  sw_inflation: {from: gdp_deflator, steps: [inflation, scale: 0.25]}
  sw_rate: {from: short_rate, steps: [scale: 0.25]}

  # The business sector, from the workbook of Fernald's quarterly productivity series
  business_output:
    sources:
      - &fernald {provider: frbsf, id: quarterly_tfp, path: /wp-content/uploads/quarterly_tfp.xlsx,
                  sheet: quarterly, column: dY}
    optional: true
    stale_after_days: 300  # it comes some months after GDP
    steps: [cumulate]
  business_capital:
    {sources: [{<<: *fernald, column: dk}], optional: true, stale_after_days: 300, steps: [cumulate]}
  business_hours:
    {sources: [{<<: *fernald, column: dhours}], optional: true, stale_after_days: 300,
     steps: [cumulate]}

  # The columns of those two tables. They have no steps, so a recipe of your own inherits none.
  dy: {from: sw_output}
  dc: {from: sw_consumption}
  dinve: {from: sw_investment}
  dw: {from: sw_wage}
  labobs: {from: sw_hours}
  pinfobs: {from: sw_inflation}
  robs: {from: sw_rate}
  output_index: {from: business_output}
  capital_index: {from: business_capital}
  hours_index: {from: business_hours}
