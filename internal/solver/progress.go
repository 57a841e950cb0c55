package solver

import "context"

// Progress hears how far a long search over integers has come: its proven bound
// and its best objective, either of which may be infinite. It may be called often,
// and from several goroutines.
type Progress func(bound, objective float64)

type progressKey struct{}

// WithProgress returns a context under which long searches report to f.
func WithProgress(ctx context.Context, f Progress) context.Context {
	return context.WithValue(ctx, progressKey{}, f)
}

// ProgressOf returns what searches under ctx report to. It is never nil.
func ProgressOf(ctx context.Context) Progress {
	if f, ok := ctx.Value(progressKey{}).(Progress); ok {
		return f
	}
	return func(float64, float64) {}
}

// Quiet returns a context under which searches report to nobody. It is for those whose
// objective is not the one that the user is watching.
func Quiet(ctx context.Context) context.Context {
	return WithProgress(ctx, func(float64, float64) {})
}

// After returns a context for a search that takes over from an earlier one, and so reports no
// less than that one's bound and no more than its objective.
func After(ctx context.Context, earlier Solution) context.Context {
	report := ProgressOf(ctx)
	return WithProgress(ctx, func(bound, objective float64) {
		report(max(bound, earlier.Bound), min(objective, earlier.Objective))
	})
}
