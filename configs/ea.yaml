name: Euro area
start: 1972Q1

# The COVID indicator for 2020Q1-2022Q4: the Oxford stringency index as the New York Fed uses it.
covid: [23.38625488, 72.1504766, 54.1481228, 66.70693112,
        74.10626793, 67.04488385, 48.84263908, 43.05785556,
        40.56451031, 22.35123064, 16.2093709, 15.28427573]

settings:
  hlw2023:
    variance_scales:
      kappa_2023: [2023Q1, 2023Q4]  # not yet in the New York Fed's 2023Q2 release
