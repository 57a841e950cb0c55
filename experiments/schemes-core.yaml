# yaml-language-server: $schema=schema.json
name: schemes-core
description: The coordination schemes against the common market, on one instance of each family of the tier core.
instances: [pockets-21a, smooth-17a, engines-14a, evening-9a, rural-17a, ramp-9a, ieee-91a]
methods: [central, bids, tariff, market, tso-managed, prequalified]
stop: {gap: 1e-5, time: 2m}
reports: [schemes]
