"""Clusters the rows of the table `features` with k-means. The argument is a connection string."""
import sys

import psycopg
from sklearn.cluster import KMeans  # type: ignore
from sklearn.metrics import normalized_mutual_info_score, rand_score  # type: ignore
from sklearn.preprocessing import scale  # type: ignore

with psycopg.connect(sys.argv[1]) as connection:
    rows = connection.execute(
        "SELECT class, raw_values, pattern_counts FROM features ORDER BY id").fetchall()

classes = [row[0] for row in rows]
values, counts = [row[1] for row in rows], [row[2] for row in rows]
for name, features in (("raw values", values), ("pattern counts", counts),
                       ("standardised counts", scale(counts))):
    clusters = KMeans(len(set(classes)), n_init=10, random_state=0).fit_predict(features)
    print(f"{name}: NMI {normalized_mutual_info_score(classes, clusters):.3f}, "
          f"Rand index {rand_score(classes, clusters):.3f} ({len(features[0])} features)")
