"""Download series into rawData/, and prepare the models' tables in inputData/."""
