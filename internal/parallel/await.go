package parallel

import "context"

// Await returns the result of a factorisation of the given order, or gives up on it when ctx
// ends. gonum's iterations cannot be interrupted, so it then runs to its end unheeded.
func Await[T any](ctx context.Context, order int, factorise func() (T, error)) (T, error) {
	const quick = 100 // an order that takes only milliseconds
	if order <= quick {
		return factorise()
	}
	var result, none T
	done := make(chan error, 1)
	if ctx.Err() == nil {
		go func() {
			var err error
			result, err = factorise()
			done <- err
		}()
	}
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
