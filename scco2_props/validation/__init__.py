"""The comparisons with measurements that `scco2 validate` computes."""
