package resilience

import (
	"context"
	"errors"
	"sync"
	"time"

	"handrail/internal/lru"
	"handrail/shared/guardrail"
	"handrail/shared/telemetry"
)

// Store keeps what all instances share. It is safe for concurrent use.
type Store interface {
	// Circuit returns when a breaker's next trial is due: the zero time if it is closed.
	Circuit(ctx context.Context, name string) (time.Time, error)
	// SwapCircuit sets a breaker to next only if it is at old, and returns where it is now.
	SwapCircuit(ctx context.Context, name string, old, next time.Time) (current time.Time, swapped bool, err error)
	// Entry returns a cache entry, or nil. It may have expired.
	Entry(ctx context.Context, key string) (value []byte, expires time.Time, err error)
	PutEntry(ctx context.Context, key string, value []byte, expires time.Time) error
	// Add atomically adds to a counter, and returns its new total.
	Add(ctx context.Context, counter string, amount int64, expires time.Time) (int64, error)
}

// State holds a process's breakers, budgets and cache. The zero value keeps
// them in memory. It is safe for concurrent use once its fields are set.
type State struct {
	// Store, if set, shares them with other instances.
	Store Store
	// Wait bounds each call to Store. It is [DefaultWait] if zero.
	Wait time.Duration
	// Settings are those of the process that can change an answer. Cached
	// answers are shared only with instances that have the same.
	Settings []string

	mu       sync.Mutex
	breakers map[string]*Breaker
	budgets  map[string]*Budget
	entries  lru.Cache[string, []byte]
	// optional is the way to the store for breakers and the cache, which can do without it.
	optional gate
}

// DefaultWait allows for the first call's TLS handshake.
const DefaultWait = 500 * time.Millisecond

const optionalRest = 5 * time.Second

// named returns the value that is kept under name, keeping fresh if there is none.
func named[T any](s *State, all *map[string]*T, name string, fresh *T) *T {
	s.mu.Lock()
	defer s.mu.Unlock()
	if *all == nil {
		*all = map[string]*T{}
	}
	if (*all)[name] == nil {
		(*all)[name] = fresh
	}
	return (*all)[name]
}

// try makes a call that the check can do without, and reports whether it worked.
func (s *State) try(ctx context.Context, call func(context.Context) error) bool {
	return s.Store != nil && s.optional.pass(ctx, s.Wait, optionalRest, call) == nil
}

// gate leaves a failing store alone for a while, so that one request waits
// for it and not every one.
type gate struct {
	mu    sync.Mutex
	until time.Time
	cause error
}

func (g *gate) pass(ctx context.Context, wait, rest time.Duration, call func(context.Context) error) error {
	g.mu.Lock()
	resting, cause := time.Now().Before(g.until), g.cause
	g.mu.Unlock()
	if resting {
		return cause
	}

	if wait == 0 {
		wait = DefaultWait
	}
	limit := wait
	if deadline, ok := ctx.Deadline(); ok {
		limit = min(wait, time.Until(deadline)/4)
	}
	bounded, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	err := call(bounded)
	hurried := limit < wait/2 && errors.Is(bounded.Err(), context.DeadlineExceeded)
	if err == nil || hurried || ctx.Err() != nil {
		return err
	}

	g.mu.Lock()
	g.until, g.cause = time.Now().Add(rest), err
	g.mu.Unlock()
	telemetry.FromContext(ctx).Record(ctx, telemetry.Event{Name: telemetry.EventTableError, Warning: true, Failure: guardrail.FailureOf(err)})
	return err
}
