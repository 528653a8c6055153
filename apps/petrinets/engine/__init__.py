"""Stochastic Petri nets. docs/petri-nets.md gives the semantics in full.

    net = Net(                                                           # engine.net
        places=(Place("up", tokens=1), Place("down")),
        transitions=(
            Transition("fail", Delay("weibull", scale=1000, shape=2.5)),  # or Delay.of_life(life)
            Transition("repair", Delay("fixed", time="repair_time")),     # a number, or an expression
        ),
        arcs=(Arc("up", "fail"), Arc("down", "fail", "output"),
              Arc("down", "repair"), Arc("up", "repair", "output")),
        parameters=(Parameter("repair_time", 6),),
        measures=(
            Measure("available", "probability", "#up > 0"),
            Measure("cost", "cost", "50 * #down", per_firing=(("fail", 400),), discount_rate=1e-5),
        ),
    )
    runs = simulate(net, horizon=1e5, seed=1, replications=range(1000))  # engine.simulation
    runs.firings_of("fail"), runs.mean_tokens_of("down"), runs.measure("cost")  # a value per replication
    net == net_from_json(net_to_json(net))                               # engine.net_json

The rules that a generated net can rely on:

- A firing is atomic. A transition that it leaves disabled loses its clock (or, with `memory="keep"`, pauses
  it), even if it is enabled again at the same instant. Giving a token back in the same firing disables
  nothing.
- Immediate transitions fire before timed ones. Among immediate ones, and among timed ones due at the same
  instant, the highest `priority` goes first, and equals are drawn in proportion to `weight`. A fixed delay
  may be 0.
- Firings at time 0 count, and those due exactly at the horizon do not happen.
- Each transition draws from its own stream, derived from the seed, the replication number and the
  transition's id. So nets that share ids run on common random numbers, and any split of the replications
  gives the same rows.
- Bad nets and runs that cannot end raise `Problem`, with the node's id in `where`.
"""
