sh setups.sh
