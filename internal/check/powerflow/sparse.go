package powerflow

import "slices"

// pair is a vector of two, and block a 2×2 matrix by rows.
type (
	pair  [2]float64
	block [4]float64
)

func columns(a, b pair) block { return block{a[0], b[0], a[1], b[1]} }

func (a block) times(b block) block {
	return block{a[0]*b[0] + a[1]*b[2], a[0]*b[1] + a[1]*b[3], a[2]*b[0] + a[3]*b[2], a[2]*b[1] + a[3]*b[3]}
}

// minusInverse returns −a⁻¹.
func (a block) minusInverse() block {
	det := a[0]*a[3] - a[1]*a[2]
	return block{-a[3] / det, a[1] / det, a[2] / det, -a[0] / det}
}

// addTimes returns x + a·y.
func (a block) addTimes(x, y pair) pair {
	return pair{x[0] + a[0]*y[0] + a[1]*y[1], x[1] + a[2]*y[0] + a[3]*y[1]}
}

// matrix is a sparse matrix of blocks with the pattern of a network, and room for what
// Gaussian elimination fills in. On a tree that is nothing, so a solve takes linear time.
type matrix struct {
	order []int   // of elimination
	later [][]int // by node: its neighbours when it is eliminated, ascending

	columns [][]int // by row, ascending
	blocks  [][]block
}

// newMatrix orders the nodes so that those with the fewest neighbours go first.
func newMatrix(nodes int, edges []edge) *matrix {
	m := &matrix{later: make([][]int, nodes), columns: make([][]int, nodes), blocks: make([][]block, nodes)}
	for _, e := range edges {
		m.join(e.from, e.to)
	}
	left := make([]int, nodes)
	for k := range left {
		left[k] = nodes - 1 - k // a feeder's leaves come last
	}
	for most := 1; len(left) > 0; most++ {
		left = slices.DeleteFunc(left, func(k int) bool {
			if len(m.later[k]) > most {
				return false
			}
			m.eliminate(k)
			return true
		})
	}
	for k, neighbours := range m.later {
		m.columns[k] = append(append(m.columns[k], k), neighbours...)
		for _, i := range neighbours {
			m.columns[i] = append(m.columns[i], k)
		}
	}
	for k, row := range m.columns {
		slices.Sort(row)
		m.blocks[k] = make([]block, len(row))
	}
	return m
}

func (m *matrix) join(i, j int) {
	for _, ends := range [][2]int{{i, j}, {j, i}} {
		at, found := slices.BinarySearch(m.later[ends[0]], ends[1])
		if !found && i != j {
			m.later[ends[0]] = slices.Insert(m.later[ends[0]], at, ends[1])
		}
	}
}

// eliminate takes a node out of the pattern, which joins all its neighbours.
func (m *matrix) eliminate(k int) {
	m.order = append(m.order, k)
	for n, i := range m.later[k] {
		at, _ := slices.BinarySearch(m.later[i], k)
		m.later[i] = slices.Delete(m.later[i], at, at+1)
		for _, j := range m.later[k][:n] {
			m.join(i, j)
		}
	}
}

func (m *matrix) at(row, column int) *block {
	i, _ := slices.BinarySearch(m.columns[row], column)
	return &m.blocks[row][i]
}

func (m *matrix) add(row, column int, b block) {
	sum := m.at(row, column)
	for i, v := range b {
		sum[i] += v
	}
}

func (m *matrix) clear() {
	for _, row := range m.blocks {
		clear(row)
	}
}

// solve replaces a right-hand side by the solution. It overwrites the matrix.
func (m *matrix) solve(x []pair) {
	for _, k := range m.order {
		pivot := m.at(k, k).minusInverse()
		for _, i := range m.later[k] {
			factor := m.at(i, k).times(pivot)
			for _, j := range m.later[k] {
				m.add(i, j, factor.times(*m.at(k, j)))
			}
			x[i] = factor.addTimes(x[i], x[k])
		}
	}
	for _, k := range slices.Backward(m.order) {
		sum := pair{-x[k][0], -x[k][1]}
		for _, j := range m.later[k] {
			sum = m.at(k, j).addTimes(sum, x[j])
		}
		x[k] = m.at(k, k).minusInverse().addTimes(pair{}, sum)
	}
}
