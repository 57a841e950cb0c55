package dso

import "time"

// Spared returns by how much the operators' work so far would have been shorter
// had each DSO a machine of its own.
func (d *Operators) Spared() time.Duration { return d.spared }

// spare accounts for a query that took wall on this machine, given what each block
// took on its thread. On their own machines the DSOs would take as long as the
// slowest of them, which solves its blocks in turn. Where this machine's threads
// shared out those blocks and were faster, its time stands.
func (d *Operators) spare(wall time.Duration, blocks []time.Duration) {
	var slowest, sum time.Duration
	for i, taken := range blocks {
		if d.sys.Blocks[i].Steps[0] == 0 {
			sum = 0
		}
		sum += taken
		slowest = max(slowest, sum)
	}
	d.spared += max(0, wall-slowest)
}
