package tune

// Builtin holds what is tuned of each built-in method, as a user would write it
// after --param. The ranges lie around the defaults, and prices in them are in $/MWh.
var Builtin = map[string][]string{
	"slr":           {"m=3..100", "r=0.005..0.2", "step=0.3..10", "c=1e-5..0.1"},
	"subgradient":   {"step=0.5..40", "decay=[0.5, 0.75, 1]"},
	"slr-level":     {"step=0.5..20", "zeta=0.3..0.9"},
	"admm":          {"rho=0.5..80", "ratio=2..100", "exact_every=[1, 5, 10]"},
	"atc":           {"rho=0.2..30", "growth=1..1.2", "inner=[1, 2, 4]"},
	"hgd":           {"weight=0.1..1", "decay=0..1"},
	"bundle":        {"reach=0.5..40", "accept=0.01..0.4", "memory=10..100"},
	"dantzig-wolfe": {"box=0.03..1.5", "tolerance=1e-6..1e-3", "memory=8..60"},
	"curves":        {"bend=0.01..0.1", "reach=0.01..0.1", "rho=0.15..2"},
	"aladin":        {"rho=0.1..3", "spread=3..300"},
	"app":           {"alpha=0.05..3", "beta=1..4"},
	"projection":    {"accuracy=1e-5..3e-3"},
	"bids":          {"points=4..64"},
	"benders":       {"spread=0.01..0.5", "radius=0.003..0.1"},
}
