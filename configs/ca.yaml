name: Canada
start: 1961Q1

# The COVID indicator for 2020Q1-2022Q4: the Oxford stringency index as the New York Fed uses it.
covid: [14.79076923, 72.60450549, 66.27521739, 69.24619565,
        74.525, 74.54516484, 65.33532609, 63.69793478,
        58.20711111, 21.61703297, 17.87706522, 5.982542373]
