"""The records, by lifetime, with the codes and thresholds that they share."""
