"""Six density correlations fitted to a CSV file, ranked, and the best one saved and plotted."""

from pathlib import Path

import scco2_props as sc
from scco2_props.plots import plot_fit

fits = sc.fit(Path(__file__).with_name("poss.csv"), solute="MIBPOSS")
for fit in fits:
    print(f"{fit.model}: {fit.aard_percent:.1f}%")
sc.save_fits(fits, "poss.json")
plot_fit(fits[0]).savefig("poss.png")
