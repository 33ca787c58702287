"""The numbers behind the report: responses, accuracy and signal quality."""
