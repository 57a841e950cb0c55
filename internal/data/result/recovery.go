package result

// Recovery says what the referee may make a run's plan of.
type Recovery string

const (
	// RecoveryCommon is the default: what the method reports, both sides' last values, and the
	// TSO's choice among the answers that the method has had from the DSOs.
	RecoveryCommon Recovery = "common"

	// RecoveryOwn is only what the method reports.
	RecoveryOwn Recovery = "own"
)
