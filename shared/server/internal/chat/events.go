package chat

import (
	"io"
	"maps"
	"net/http"
	"time"
)

const (
	// writeTimeout is how long a client may go without reading.
	writeTimeout = time.Minute
	// quietest is well below the idle timeouts of load balancers.
	quietest = 15 * time.Second
)

// events writes a streamed answer. The status is not sent before the first
// event, so a failure until then is an ordinary HTTP error.
type events struct {
	w      http.ResponseWriter
	header http.Header
	// ping is something to send that the client ignores.
	ping      string
	started   bool
	lastWrite time.Time
	// err is the first write that failed. Later ones do nothing.
	err error
}

func newEvents(w http.ResponseWriter, header http.Header, ping string) *events {
	header.Set("X-Accel-Buffering", "no")
	return &events{w: w, header: header, ping: ping, lastWrite: time.Now()}
}

func (e *events) Write(text string) {
	if e.err != nil {
		return
	}
	if !e.started {
		e.started = true
		maps.Copy(e.w.Header(), e.header)
	}
	extendDeadline(e.w)
	_, e.err = io.WriteString(e.w, text)
	_ = http.NewResponseController(e.w).Flush() // a writer that cannot flush sends it all at the end
	e.lastWrite = time.Now()
}

func (e *events) Err() error { return e.err }

func (e *events) keepAlive() error {
	if time.Since(e.lastWrite) > quietest {
		e.Write(e.ping)
	}
	return e.err
}

// extendDeadline allows for a model that takes longer than the server's own write timeout.
func extendDeadline(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout)) // Lambda's writer has none
}
