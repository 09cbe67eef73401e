name: China
recipe: standard
codes: {iso2: CN, iso3: CHN}
group: emerging
inflation_target: 2  # the government's yearly goal
series:
  real_gdp:  # it is published only without seasonal adjustment
    label: the IMF's GDP
    sources: [{provider: imf, path: QNEA, id: CHN.B1GQ.Q.NSA.XDC.Q}]
    steps: [seasonal: seats]
    fallbacks: [oecd_unadjusted_gdp]
  gdp_deflator:
    {sources: [{provider: imf, path: QNEA, id: CHN.B1GQ.V.NSA.XDC.Q}], fallbacks: [],
     steps: [seasonal: seats, divide_by: real_gdp, scale: 100]}
