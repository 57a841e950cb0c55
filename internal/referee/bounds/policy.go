package bounds

// policy holds the shares and counts by which the referee decides where to spend its time.
// None of them can make a bound false. They are the same for all methods, and none
// looks at the clock, so a run gives the same numbers on every machine.
var policy = struct {
	// answersKept is how many of the method's last answers, from each side, a report
	// may draw on for free. An iteration of a built-in method has fewer.
	answersKept int

	// Link values within sameValues are the same but for a solver's rounding. Two
	// candidates within sameCandidate are not both tried.
	sameValues, sameCandidate float64

	// tolerance is the share of the target gap to which a MILP is solved, so that two
	// of them leave most of the target to the method.
	tolerance float64

	// A solver may overshoot the gap that it was asked for by this share of it.
	gapRounding float64

	// A search is made only if it could close this share of what is open: at a
	// checkpoint, and at the end of the run.
	checkpointGain, finalGain float64

	// Until there are both bounds, a search is solved to firstGap. No search is made
	// for less than leastGain. Both are shares of the system's cost.
	firstGap, leastGain float64

	// The iterations from one checkpoint to the next are those done so far, divided by
	// this. So a run has a logarithmic number, and ends at most that share too late.
	spacing, largeSpacing int

	// The common recovery keeps offersKept answers of each block. Two within sameOffer are one, and
	// one with no more than leastWeight in a choice is not part of it. A choice visits
	// choiceNodes nodes once it has a plan.
	offersKept, choiceNodes int
	sameOffer, leastWeight  float64

	// After a choice that gained too little, the next waits for the iterations done so far,
	// divided by this. On a large case the first waits for iteration largeFirstChoice, so that
	// a method that needs only a few does not take several times as long to score.
	idleSpacing, largeIdleSpacing, largeFirstChoice int

	// nearestPenalty, in typical prices, has the TSO come as near to link values as it can.
	nearestPenalty float64

	// With rigid links, a candidate is reconciled if it could close reconcileGain of what is
	// open, in at most reconcileRounds. Each asks the TSO for overshoot times the last miss
	// beyond what the DSOs can do, and multiplies the rigid links' penalty by stiffening.
	// One that was missed costs wall times its typical price more, on the side of the miss.
	reconcileGain, overshoot, stiffening, wall float64
	reconcileRounds                            int
}{
	answersKept: 8,
	sameValues:  1e-7, sameCandidate: 1e-9,
	tolerance:      0.2,
	gapRounding:    1e-3,
	checkpointGain: 0.1, finalGain: 0.01,
	firstGap: 1e-3, leastGain: 1e-9,
	spacing: 8, largeSpacing: 4,
	offersKept: 48, choiceNodes: 32, sameOffer: 1e-6, leastWeight: 1e-9,
	idleSpacing: 4, largeIdleSpacing: 1, largeFirstChoice: 4,
	nearestPenalty: 1e3,
	reconcileGain:  0.1, overshoot: 0.5, stiffening: 2, wall: 100, reconcileRounds: 8,
}
