// Package lru is a cache in memory that is bounded by the size of its values.
package lru

import (
	"container/list"
	"sync"
	"time"
)

// slotOverhead is about what a key, a list element and a map slot take.
const slotOverhead = 256

// Cache keeps the most recently used values. The zero value is empty, and it is safe for concurrent use.
type Cache[K comparable, V any] struct {
	mu    sync.Mutex
	byKey map[K]*list.Element
	order list.List // of slot, the newest first
	bytes int
}

type slot[K comparable, V any] struct {
	key     K
	value   V
	bytes   int
	expires time.Time
}

// Get returns a value that has not expired.
func (c *Cache[K, V]) Get(key K) (value V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	element := c.byKey[key]
	if element == nil {
		return value, false
	}
	if s := element.Value.(slot[K, V]); time.Now().Before(s.expires) {
		c.order.MoveToFront(element)
		return s.value, true
	}
	c.remove(element)
	return value, false
}

// Put keeps a value of the given size. It drops the oldest while they have expired or the cache is over maxBytes.
func (c *Cache[K, V]) Put(key K, value V, bytes int, expires time.Time, maxBytes int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byKey == nil {
		c.byKey = map[K]*list.Element{}
	}
	if old := c.byKey[key]; old != nil {
		c.remove(old)
	}
	if bytes += slotOverhead; bytes > maxBytes {
		return
	}
	c.byKey[key] = c.order.PushFront(slot[K, V]{key, value, bytes, expires})
	c.bytes += bytes
	for now := time.Now(); c.order.Len() > 0; c.remove(c.order.Back()) {
		if c.bytes <= maxBytes && now.Before(c.order.Back().Value.(slot[K, V]).expires) {
			return
		}
	}
}

func (c *Cache[K, V]) remove(element *list.Element) {
	s := c.order.Remove(element).(slot[K, V])
	delete(c.byKey, s.key)
	c.bytes -= s.bytes
}
