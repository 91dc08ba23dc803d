package io.apachemod.servlet.internal.response;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.Objects;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.ServletResponseWrapper;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import org.jspecify.annotations.Nullable;

/**
 * The container's response, while its cycle has not begun. Status and headers go straight
 * to the container, and so may a body that comes whole in one write. Anything else begins
 * the cycle, and from then on this wraps an {@link ApplicationResponse}.
 */
public final class DeferredResponse extends HttpServletResponseWrapper {

	private final Owner owner;

	private @Nullable ServletOutputStream stream;

	/** What the stream writes to, once that is decided. */
	private @Nullable ServletOutputStream target;

	private boolean trailingFlushExpected;

	public DeferredResponse(HttpServletResponse response, Owner owner) {
		super(response);
		this.owner = owner;
	}

	/** See {@link ResponseBody#expectTrailingFlush}. */
	public void expectTrailingFlush() {
		this.trailingFlushExpected = true;
	}

	/** Hands all that has happened so far to the response of a cycle. */
	public void continueIn(ApplicationResponse response) {
		response.takeOverFromContainer(this.stream != null);
		if (this.trailingFlushExpected) {
			response.body().expectTrailingFlush();
		}
		this.target = response.body();
		super.setResponse(response);
	}

	/** For an include, Tomcat puts a wrapper below all others. */
	@Override
	public void setResponse(ServletResponse response) {
		ServletResponse before = getResponse();
		if (begun() != before) {
			((ServletResponseWrapper) getResponse()).setResponse(response);
		}
		else {
			super.setResponse(response);
		}
	}

	@Override
	public ServletOutputStream getOutputStream() throws IOException {
		// It refuses where the writer is in use
		super.getOutputStream();
		if (this.stream == null) {
			this.stream = new Stream();
		}
		return this.stream;
	}

	@Override
	public PrintWriter getWriter() throws IOException {
		return begun().getWriter();
	}

	@Override
	public void flushBuffer() throws IOException {
		begun().flushBuffer();
	}

	@Override
	public void reset() {
		begun().reset();
	}

	/** Tomcat keeps the language apart from the headers. */
	@Override
	public void setLocale(Locale locale) {
		begun().setLocale(locale);
	}

	@Override
	public void sendError(int status) throws IOException {
		begun().sendError(status);
	}

	@Override
	public void sendError(int status, String message) throws IOException {
		begun().sendError(status, message);
	}

	@Override
	public void sendRedirect(String location) throws IOException {
		begun().sendRedirect(location);
	}

	@Override
	public void sendRedirect(String location, int status) throws IOException {
		begun().sendRedirect(location, status);
	}

	@Override
	public void sendRedirect(String location, boolean clearBuffer) throws IOException {
		begun().sendRedirect(location, clearBuffer);
	}

	@Override
	public void sendRedirect(String location, int status, boolean clearBuffer) throws IOException {
		begun().sendRedirect(location, status, clearBuffer);
	}

	private HttpServletResponse begun() {
		this.owner.needsFilters();
		return (HttpServletResponse) getResponse();
	}

	/** The call of the application that a response belongs to. */
	public interface Owner {

		/** Tells whether a first write goes straight to the container. */
		boolean passesWhole(int length);

		/** Begins the cycle, unless it has begun or the response has left without one. */
		void needsFilters();

	}

	private final class Stream extends ServletOutputStream {

		private ServletOutputStream target() throws IOException {
			ServletOutputStream known = DeferredResponse.this.target;
			if (known != null) {
				return known;
			}
			DeferredResponse.this.owner.needsFilters();
			return Objects.requireNonNullElse(DeferredResponse.this.target, getResponse().getOutputStream());
		}

		@Override
		public void write(byte[] bytes, int offset, int length) throws IOException {
			if (DeferredResponse.this.target == null && DeferredResponse.this.owner.passesWhole(length)) {
				DeferredResponse.this.target = getResponse().getOutputStream();
			}
			target().write(bytes, offset, length);
		}

		@Override
		public void write(int b) throws IOException {
			target().write(b);
		}

		@Override
		public void flush() throws IOException {
			target().flush();
		}

		@Override
		public void close() throws IOException {
			target().close();
		}

		@Override
		public boolean isReady() {
			return DeferredResponse.this.target == null || DeferredResponse.this.target.isReady();
		}

		@Override
		public void setWriteListener(WriteListener listener) {
			try {
				target().setWriteListener(listener);
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}

	}

}
