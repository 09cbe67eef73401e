"""From a request to a checked job, and from the job to an estimate."""
