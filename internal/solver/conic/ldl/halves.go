package ldl

import (
	"container/heap"
	"runtime"
	"sync"
)

// A factor of halvedSize entries takes so long that it pays to start a thread for half of it.
// It is a variable for the tests.
var halvedSize = 400_000

// The shares of a factor's columns. The two halves are whole subtrees of the elimination
// tree, and so meet only in the top. The second adds its updates of the top up apart.
// The shares depend on the matrix alone, so the numbers do not depend on the threads.
const (
	top = iota
	firstHalf
	secondHalf
	shares
)

// share is some columns, with the scratch of the thread that works on them.
type share struct {
	runs   []run
	work   []float64
	places []int32
}

// run is the columns from first up to end. Their targets begin at target.
type run struct{ first, end, target int }

// divide gives each column its share. A small factor is all top.
func (f *Factor) divide() {
	n := len(f.start) - 1
	f.shareOf = zeroed(f.shareOf, n)
	f.halved = f.start[n] >= halvedSize
	if !f.halved {
		return
	}
	parent, open := f.tree.parent, &subtrees{work: make([]float64, n)}
	child, sibling := filled(n, none), filled(n, none)
	left := 0.0 // the work below the top
	for k, p := range parent {
		// An entry is read in several solves for each factorisation.
		entries := float64(f.start[k+1] - f.start[k])
		open.work[k] += entries * (entries + 20)
		if p == none {
			left += open.work[k]
			heap.Push(open, int32(k))
		} else {
			open.work[p] += open.work[k]
			child[p], sibling[k] = int32(k), child[p]
		}
	}
	for open.Len() > 0 && open.work[open.roots[0]] > left/2 {
		k := heap.Pop(open).(int32)
		left -= open.work[k]
		for c := child[k]; c != none; c = sibling[c] {
			left += open.work[c]
			heap.Push(open, c)
		}
	}
	var load [shares]float64
	for open.Len() > 0 {
		k, lighter := heap.Pop(open).(int32), uint8(firstHalf)
		if load[secondHalf] < load[firstHalf] {
			lighter = secondHalf
		}
		f.shareOf[k], load[lighter] = lighter, load[lighter]+open.work[k]
	}
	for k := n - 1; k >= 0; k-- {
		if p := parent[k]; p != none && f.shareOf[p] != top {
			f.shareOf[k] = f.shareOf[p]
		}
	}
}

// setApart finds room for the second half's updates of the top, and returns its size.
func (f *Factor) setApart() (size int) {
	if !f.halved {
		return 0
	}
	n := len(f.shareOf)
	f.apart, f.own, f.shadow = zeroed(f.apart, n), zeroed(f.own, n), zeroed(f.shadow, n)
	for k, share := range f.shareOf {
		p := f.start[k]
		if share == top {
			f.apart[k], size = int32(f.start[n]+size-p), size+f.start[k+1]-p
		}
		for p < f.start[k+1] && f.shareOf[f.row[p]] == share {
			p++
		}
		f.own[k] = int32(p)
	}
	return size
}

// inHalves calls do for the two halves at once.
func (f *Factor) inHalves(do func(half int)) {
	var second sync.WaitGroup
	if runtime.GOMAXPROCS(0) > 1 {
		second.Go(func() { do(secondHalf) })
	} else {
		do(secondHalf)
	}
	do(firstHalf)
	second.Wait()
}

// subtrees is a heap of their roots, most work first.
type subtrees struct {
	roots []int32
	work  []float64 // by root
}

func (s *subtrees) Len() int           { return len(s.roots) }
func (s *subtrees) Less(i, j int) bool { return s.work[s.roots[i]] > s.work[s.roots[j]] }
func (s *subtrees) Swap(i, j int)      { s.roots[i], s.roots[j] = s.roots[j], s.roots[i] }
func (s *subtrees) Push(root any)      { s.roots = append(s.roots, root.(int32)) }

func (s *subtrees) Pop() any {
	last := len(s.roots) - 1
	root := s.roots[last]
	s.roots = s.roots[:last]
	return root
}
