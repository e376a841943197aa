"""The forms in which visits come, each turned into pairs of zone and place with a count."""
