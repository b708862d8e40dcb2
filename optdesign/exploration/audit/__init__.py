"""An audit of a running plant: its baseline, what each measure saves, and the best package of them."""
