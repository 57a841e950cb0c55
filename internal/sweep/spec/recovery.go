package spec

import (
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/yamltree"
)

// RecoveryKey says what the referee may make plans of.
const RecoveryKey = "recovery"

var recoveries = []string{string(result.RecoveryCommon), string(result.RecoveryOwn)}

func (d *decoder) recovery(n *yamltree.Node) result.Recovery {
	if n.IsNull() {
		return result.RecoveryCommon
	}
	return result.Recovery(d.choice(n, RecoveryKey, recoveries))
}
