package io.apachemod.servlet.internal.response;

import java.io.IOException;
import java.io.PrintWriter;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.ServletResponseWrapper;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;

import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.thread.ContainerThread;

/**
 * The response as the application's first filter gets it: whatever is written goes
 * through the output filters.
 */
public final class ApplicationResponse extends HeaderTableResponse {

	private static final int EARLY_HINTS = 103;

	private final ResponseBody body;

	private final Owner owner;

	private @Nullable PrintWriter writer;

	private volatile @Nullable SentError error;

	private boolean outputTaken;

	private boolean announcing;

	private volatile @Nullable HeldHeaders held;

	public ApplicationResponse(RequestCycle cycle, ContainerThread thread, NativeExchange server,
			ContainerHeaders containerHeaders, ResponseSender sender, Owner owner) {
		super(cycle, server, containerHeaders);
		this.body = new ResponseBody(cycle, thread, server, sender);
		this.owner = owner;
	}

	public ResponseBody body() {
		return this.body;
	}

	public @Nullable SentError error() {
		return this.error;
	}

	/** Goes on with the status and the headers that the container has been given. */
	void takeOverFromContainer(boolean outputTaken) {
		long length = this.server.declaredLength();
		this.server.response().setContentLengthLong(-1);
		this.cycle.request().status(this.server.response().getStatus());
		// With no cache, it matters only to an error page whose they are
		this.containerHeaders.collect();
		copyContentType();
		setContentLengthLong(length);
		this.outputTaken = outputTaken && !this.server.isOutputReset();
	}

	/** Returns the response for the servlet, over the wrappers of the web filters. */
	public HttpServletResponse forHandler(HttpServletResponse wrapped) {
		handlerReached();
		return new HandlerResponse(wrapped, this);
	}

	/**
	 * Has the wrappers of web filters set their headers, as Spring Security does when it
	 * sees a flush. Each is told, since a wrapper that buffers passes no flush on.
	 */
	public void announceCommit(HttpServletResponse wrapped) throws IOException {
		this.announcing = true;
		try {
			HeldHeaders held = this.held;
			if (held != null) {
				held.applyTo(this);
				return;
			}
			ServletResponse layer = wrapped;
			while (layer != this && layer instanceof ServletResponseWrapper wrapper) {
				wrapper.flushBuffer();
				layer = wrapper.getResponse();
			}
		}
		finally {
			this.announcing = false;
		}
	}

	/**
	 * Has the wrappers do that now, for a response that comes when they have returned.
	 */
	public void announceLateCommit(HttpServletResponse wrapped) throws IOException {
		HeldHeaders held = new HeldHeaders();
		this.holder = held;
		try {
			announceCommit(wrapped);
		}
		finally {
			this.holder = null;
		}
		this.held = held;
	}

	@Override
	void declareLength(long length) {
		this.body.declare(length);
	}

	@Override
	public boolean isCommitted() {
		// It has looked committed ever since hooks that are late let the filters return
		return (this.body.isCommitted() && !this.announcing) || this.owner.isCommitted() || super.isCommitted();
	}

	@Override
	boolean takesHeaders() {
		return !isCommitted()
				|| (this.error != null && this.server.takesHeadersAfterError() && !this.owner.isCommitted());
	}

	private boolean isSending() {
		return this.owner.isCommitted() || isLeftToSender();
	}

	/** Jetty asks for the stream at the end of a forward, if nobody has by then. */
	private void followForward() {
		if (this.outputTaken && this.server.isOutputReset()) {
			this.outputTaken = false;
			this.writer = null;
			resetBuffer();
		}
	}

	@Override
	public synchronized ServletOutputStream getOutputStream() throws IOException {
		if (!isSending()) {
			followForward();
			// It refuses where the writer is in use
			super.getOutputStream();
			this.outputTaken = true;
		}
		return this.body;
	}

	@Override
	public synchronized PrintWriter getWriter() throws IOException {
		if (!isSending()) {
			followForward();
			this.containerHeaders.takeWriter();
			this.outputTaken = true;
			copyContentType();
		}
		if (this.writer == null) {
			this.writer = new PrintWriter(new ResponseWriter(this.body, getCharacterEncoding()));
		}
		return this.writer;
	}

	/** The container has forgotten the charset once it has been given the headers. */
	@Override
	public synchronized String getCharacterEncoding() {
		String[] parts = isSending() ? String.valueOf(getContentType()).split("(?i);\\s*charset=\"?", 2)
				: new String[0];
		return (parts.length == 2) ? parts[1].replaceFirst("[\";].*", "") : super.getCharacterEncoding();
	}

	@Override
	public int getBufferSize() {
		return this.body.bufferSize();
	}

	@Override
	public void setBufferSize(int size) {
		if (isIncluded()) {
			return;
		}
		requireUncommitted();
		this.body.bufferSize(size);
	}

	@Override
	public void flushBuffer() throws IOException {
		if (!this.announcing) {
			this.body.flush();
		}
	}

	@Override
	public void resetBuffer() {
		requireUncommitted();
		this.body.reset();
	}

	@Override
	public void reset() {
		if (isIncluded() && !isCommitted()) {
			return;
		}
		resetBuffer();
		super.reset();
		this.outputTaken = false;
		this.writer = null;
		this.body.declare(-1);
		this.owner.resetHeaders();
		setStatus(SC_OK);
	}

	@Override
	public void sendError(int status) throws IOException {
		sendError(status, null);
	}

	@Override
	public void sendError(int status, @Nullable String message) throws IOException {
		if (isIncluded()) {
			return;
		}
		requireUncommitted();
		if (status == EARLY_HINTS || status == SC_CONTINUE + 2) {
			this.containerHeaders.lend();
			super.sendError(status, message);
			return;
		}
		setStatus(status);
		this.body.reset();
		this.body.suspend();
		this.error = new SentError(status, message);
		this.owner.errorSent();
	}

	@Override
	public void sendRedirect(String location) throws IOException {
		sendRedirect(location, SC_FOUND, true);
	}

	@Override
	public void sendRedirect(String location, int status) throws IOException {
		sendRedirect(location, status, true);
	}

	@Override
	public void sendRedirect(String location, boolean clearBuffer) throws IOException {
		sendRedirect(location, SC_FOUND, clearBuffer);
	}

	@Override
	public void sendRedirect(String location, int status, boolean clearBuffer) throws IOException {
		if (isIncluded()) {
			return;
		}
		if (this.owner.isErrorDocument() && !isHandlerReached()) {
			// A web filter refuses the document, which must not make a login of the error
			sendError(SC_FORBIDDEN);
			return;
		}
		requireUncommitted();
		if (clearBuffer) {
			this.body.reset();
			setContentLengthLong(-1);
		}
		setStatus(status);
		asHandler(HttpHeaders.LOCATION,
				() -> setHeader(HttpHeaders.LOCATION, this.server.redirectLocation(location, this.owner.request())));
		if (this.server.commitsEagerly()) {
			this.body.close();
		}
		this.body.suspend();
	}

	private void requireUncommitted() {
		Assert.state(!isCommitted(), "The response has been committed");
	}

	/** What the application has said with {@code sendError}. */
	public record SentError(int status, @Nullable String message) {
	}

	/** The call of the application that a response belongs to. */
	public interface Owner {

		HttpServletRequest request();

		/** Tells whether anything has left the output filters. */
		boolean isCommitted();

		boolean isErrorDocument();

		/** Goes back to the headers that the hooks have set. */
		void resetHeaders();

		void errorSent() throws IOException;

	}

}
