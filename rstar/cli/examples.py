"""The worked example that ends each command's help. The manual's reference shows it too."""

HEADING = "\b\nExample:\n"  # click does not rewrap a paragraph that opens with \b


def _example(*lines: str) -> str:
    """Return an epilog of shell lines, in which a comment says what the next commands do."""
    return HEADING + "\n".join(f"  {line}" for line in lines)


RSTAR = _example(
    "rstar brief uk                 # The page for the UK, from public data.",
    "rstar brief br --input br.csv  # The page for Brazil, from your own table.",
    "rstar brief --help             # Every command has its own help.",
)
BRIEF = _example(
    "# Download the data of the US, and write output/us/report.html.",
    "rstar brief us",
    "# Use a table of your own, and ask whether r* has risen since before the pandemic.",
    "rstar brief br --input br.csv --since 2019Q4",
)
DEMO = _example(
    "# Estimate US r*, and write output/demo/report.html.",
    "rstar demo",
    "# Run another model on the same sample.",
    "rstar estimate demo --model hlw2017 --end 2019Q4",
)
ECONOMIES = _example(
    "# Look up an economy's code.",
    "rstar economies",
    "# Give the same list to a script.",
    "rstar economies --json",
)
DOCTOR = _example(
    "# See whether this machine can reach every source for Brazil.",
    "rstar doctor br",
)
INIT = _example(
    "# Write configs/ea.yaml, and a file for each model, ready for your changes.",
    "rstar init ea",
    "# Write out every setting of one model.",
    "rstar init --model gmlf --full",
)
FETCH = _example(
    "# Download the series of the US and of Brazil.",
    "rstar fetch us br",
    "# Download the ten economies that world-trend reads.",
    "rstar fetch world",
    "# Download other institutions' estimates of US r*.",
    "rstar fetch us --source published",
)
PREPARE = _example(
    "# After `rstar fetch us`, write inputData/rstar.data.us.csv and the others.",
    "rstar prepare us",
)
ESTIMATE = _example(
    "# After `rstar fetch us`, estimate US r* into output/us/hlw2023/.",
    "rstar estimate us",
    "# Use a table of your own, which needs no config.",
    "rstar estimate br --model hlw-bayes --input br.csv",
    "# Name a column of a workbook, and seasonally adjust it.",
    "rstar estimate mx --model hp --input datos.xlsx --column real_gdp=PIB_real --adjust real_gdp",
    "# Change one setting, on the built-in sample.",
    "rstar estimate demo --model hp --set smoothing=6400",
)
GMLF = _example(
    "# Run the filter, and see how much its settings matter.",
    "rstar gmlf demo --sensitivity",
)
EXPLAIN = _example(
    "# Split r* into the parts that come from each series.",
    "rstar explain demo",
    "# Split the output gap, and show the weight of each observation in 2009Q2.",
    "rstar explain demo --of gap --weights 2009Q2",
)
NEWS = _example(
    "# Estimate up to 2019Q4, which saves those data as input.csv.",
    "rstar estimate us --end 2019Q4",
    "# Show why r* has moved between those data and today's.",
    "rstar news us --old output/us/hlw2023/input.csv",
)
REALTIME = _example(
    "# See how far the HP filter's gap was revised after each quarter since 2005.",
    "rstar realtime demo --model hp --from 2005Q1",
)
ROBUSTNESS = _example(
    "# Make the usual changes to the sample and the priors.",
    "rstar robustness demo --model hlw-bayes",
    "# Try two starts, and two sizes of the policy regime.",
    "rstar robustness demo --model hlw-bayes --vary start=1985Q1,1993Q1 --vary fix.sd_m=1,3",
)
COMPARE = _example(
    "# Run every method that the built-in sample allows.",
    "rstar compare demo",
)
RULES = _example(
    "# Rank a rule that tracks the efficient rate (W) against a Taylor rule (T).",
    "rstar rules demo --rule W --rule T",
)
REPORT = _example(
    "# Estimate, and then write output/us/report.html and report.xlsx.",
    "rstar estimate us",
    "rstar report us",
)
UPDATE = _example(
    "# Release new estimates for two economies, if anything has changed.",
    "rstar update us br",
    "# Do the same, and give the outcome to a script.",
    "rstar update us br --json",
)
VERIFY = _example(
    "# Check the release of 1 September 2025, whose data end in 2025Q2.",
    "rstar verify output/us/releases/2025Q2_2025-09-01",
    "# Check an estimate.",
    "rstar verify output/us/hlw2023",
)
