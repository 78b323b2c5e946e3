"""Settings for adder.write_system in which variables stand for values of every type."""

WITH_VARIABLES = {
    "variables": {
        "n": 2,
        "most": 3,
        "on": True,
        "wait": "1s",
        "style": "lines",
        "order": "fifo",
        "fault": "pause",
        "key": "total",
        "verb": "add",
    },
    "nodes": "${n}",
    "seed": "${n + 5}",
    "timeout": "${most}00s",
    "may_exit": "${on}",
    "client": {"protocol": "${style}", "refusal": "ERR"},
    "peers": [{"port": "${7003 - n}", "framing": "${style}", "order": "${order}"}, {}],
    "reset": {"requests": ["clear"], "restart_every": "${most}00"},
    "explore": {
        "requests": [
            {"send": ["${verb}", {"from": 1, "to": "${n}"}], "nodes": "${n}", "accepted": "${on}"}
        ],
        "faults": [{"kind": "${fault}", "nodes": [1]}],
        "recovery": "${wait}",
        "bounds": {"requests": "${n - 1}"},
        "checks": {"converge": "${on}", "always": {"at": "/${key}", "at_most": "${most}"}},
    },
}
