"""Where a request's figures come from. Pages and the API reach all this through their `Reader`.

`sharing` keeps each result for whoever asks next, `pool` gives each job to a `worker` process, and
`presence` tells when a caller has left, so that its job can stop.
"""
