echo "no plan" >&2; exit 1
