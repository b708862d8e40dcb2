"""Vendors' bids, put on one basis and ranked by life-cycle cost."""
