package ldl

import "slices"

// shortColumn is the most entries that a column may have for the targets of
// its updates to be tabulated. The table grows with the square of it.
const shortColumn = 12

// zeroed returns n zeros, in the memory of s if they fit.
func zeroed[T any](s []T, n int) []T {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}

// tree is the elimination tree of a permuted matrix.
type tree struct {
	position   []int32 // of each node in the order
	start, col []int32 // strict lower triangle of the permuted matrix, by rows
	parent     []int32
	work       []int32
}

func (t *tree) build(order []int32, edges []Edge) {
	n := len(order)
	t.position = zeroed(t.position, n)
	for k, i := range order {
		t.position[i] = int32(k)
	}
	t.start, t.col = zeroed(t.start, n+2), zeroed(t.col, len(edges))
	for _, e := range edges {
		t.start[max(t.position[e.I], t.position[e.J])+2]++
	}
	for k := range n {
		t.start[k+2] += t.start[k+1]
	}
	for _, e := range edges {
		i, j := t.position[e.I], t.position[e.J]
		next := &t.start[max(i, j)+1]
		t.col[*next] = min(i, j)
		*next++
	}

	t.parent, t.work = zeroed(t.parent, n), zeroed(t.work, n)
	ancestor := t.work
	for k := range int32(n) {
		t.parent[k], ancestor[k] = none, none
		for _, j := range t.col[t.start[k]:t.start[k+1]] {
			for j != none && j != k {
				up := ancestor[j]
				ancestor[j] = k
				if up == none {
					t.parent[j] = k
				}
				j = up
			}
		}
	}
}

// walk visits the factor's entries row by row, the diagonal included.
func (t *tree) walk(visit func(row, col int32)) {
	mark := t.work
	for k := range int32(len(t.parent)) {
		mark[k] = k
		visit(k, k)
		for _, j := range t.col[t.start[k]:t.start[k+1]] {
			for ; mark[j] != k; j = t.parent[j] {
				mark[j] = k
				visit(k, j)
			}
		}
	}
}

// Analyze prepares f for matrices that have a diagonal and the given edges,
// eliminated in the given order. It reuses f's memory.
func (f *Factor) Analyze(order []int32, edges []Edge) {
	n := len(order)
	f.tree.build(order, edges)
	f.start = zeroed(f.start, n+2)
	f.tree.walk(func(_, col int32) { f.start[col+2]++ })
	for k := range n {
		f.start[k+2] += f.start[k+1]
	}
	size := f.start[n+1]
	f.row, f.node = zeroed(f.row, size), zeroed(f.node, size)
	f.tree.walk(func(row, col int32) {
		p := f.start[col+1]
		f.row[p], f.node[p] = row, order[row]
		f.start[col+1]++
	})
	f.start = f.start[:n+1]
	f.divide()
	f.Values, f.head = zeroed(f.Values, size+f.setApart()), zeroed(f.head, n)
	for k := range int32(n) {
		f.head[k] = k
		if k > 0 && f.tree.parent[k-1] == k && f.start[k+1]-f.start[k] == f.start[k]-f.start[k-1]-1 {
			f.head[k] = f.head[k-1]
		}
	}
	f.tabulate()
}

// tabulate finds the shares' runs, and the targets of their short columns.
func (f *Factor) tabulate() {
	n, targets, longest := len(f.shareOf), 0, 0
	for i := range f.shares {
		f.shares[i].runs = f.shares[i].runs[:0]
	}
	for k, share := range f.shareOf {
		s := &f.shares[share]
		if k == 0 || f.shareOf[k-1] != share {
			s.runs = append(s.runs, run{first: k, target: targets})
		}
		s.runs[len(s.runs)-1].end = k + 1
		below := f.start[k+1] - f.start[k] - 1
		longest = max(longest, below)
		if below <= shortColumn {
			targets += below * (below + 1) / 2
		}
	}
	for i := range f.shares {
		f.shares[i].work, f.shares[i].places = zeroed(f.shares[i].work, longest), zeroed(f.shares[i].places, longest)
	}
	f.target = slices.Grow(f.target[:0], targets)
	for k := range n {
		rows := f.row[f.start[k]+1 : f.start[k+1]]
		if len(rows) > shortColumn {
			continue
		}
		for a, j := range rows {
			p, offset := f.start[j], f.offset(int(f.shareOf[k]), j)
			for _, i := range rows[a:] {
				if f.row[p] != i { // mostly the very next entry is
					p = f.find(i, p+1, f.start[j+1])
				}
				f.target = append(f.target, int32(p+offset))
			}
		}
	}
}

// Slot returns the index in Values of the entry between nodes i and j, which
// must be equal or joined by an edge.
func (f *Factor) Slot(i, j int32) int32 {
	i, j = f.tree.position[i], f.tree.position[j]
	col := min(i, j)
	return int32(f.find(max(i, j), f.start[col], f.start[col+1]))
}

// find returns the index of a row in a stretch of one column.
func (f *Factor) find(row int32, from, to int) int {
	if f.row[from] == row {
		return from
	}
	p, _ := slices.BinarySearch(f.row[from:to], row)
	return from + p
}
