package layout

// OnLoops reports for each edge whether it lies on a loop, which all but the bridges do.
func OnLoops(n int, edges [][2]int) []bool {
	incident := make([][]int, n)
	for e, ends := range edges {
		incident[ends[0]], incident[ends[1]] = append(incident[ends[0]], e), append(incident[ends[1]], e)
	}
	onLoop, depth := make([]bool, len(edges)), make([]int, n)
	// search returns the least depth that the subtree of a node reaches, other than by the edge to it.
	var search func(node, by, d int) int
	search = func(node, by, d int) int {
		depth[node] = d
		least := d
		for _, e := range incident[node] {
			other := edges[e][0] + edges[e][1] - node
			switch {
			case e == by:
			case depth[other] > 0:
				onLoop[e], least = true, min(least, depth[other])
			default:
				reach := search(other, e, d+1)
				onLoop[e], least = reach <= d, min(least, reach)
			}
		}
		return least
	}
	for node := range n {
		if depth[node] == 0 {
			search(node, -1, 1)
		}
	}
	return onLoop
}
