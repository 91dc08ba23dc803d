package io.apachemod.servlet.internal.detached;

import java.io.PrintWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

/**
 * Stands where the container's response would, and has what that has before anything is
 * sent: cookies, and the type with its charset. A body never gets this far.
 */
public final class DetachedResponse implements HttpServletResponse {

	private static final int BUFFER_SIZE = 8192;

	private static final Pattern CHARSET = Pattern.compile("(?i)\\s*;\\s*charset=\"?([^\";\\s]+)\"?");

	private final DetachedRequest request;

	private final HttpHeaders headers = new HttpHeaders();

	private int status = SC_OK;

	private int bufferSize = BUFFER_SIZE;

	private @Nullable String type;

	private @Nullable String charset;

	private @Nullable Locale locale;

	private boolean writerTaken;

	public DetachedResponse(DetachedRequest request) {
		this.request = request;
	}

	@Override
	public void setContentType(@Nullable String type) {
		Matcher named = CHARSET.matcher(Objects.requireNonNullElse(type, ""));
		if (named.find()) {
			setCharacterEncoding(named.group(1));
		}
		this.type = (type != null) ? named.replaceFirst("") : null;
	}

	@Override
	public @Nullable String getContentType() {
		return (this.type != null && this.charset != null) ? this.type + ";charset=" + this.charset : this.type;
	}

	@Override
	public void setCharacterEncoding(@Nullable String charset) {
		if (!this.writerTaken) {
			this.charset = charset;
		}
	}

	@Override
	public String getCharacterEncoding() {
		return (this.charset != null) ? this.charset : Objects.requireNonNullElse(
				this.request.getServletContext().getResponseCharacterEncoding(), StandardCharsets.ISO_8859_1.name());
	}

	@Override
	public PrintWriter getWriter() {
		setCharacterEncoding(getCharacterEncoding());
		this.writerTaken = true;
		return new PrintWriter(Writer.nullWriter());
	}

	@Override
	public ServletOutputStream getOutputStream() {
		return new ServletOutputStream() {

			@Override
			public void write(int b) {
				throw unreachable();
			}

			@Override
			public boolean isReady() {
				return true;
			}

			@Override
			public void setWriteListener(WriteListener listener) {
				DetachedResponse.this.request.async().callBack(listener::onWritePossible);
			}

		};
	}

	private static IllegalStateException unreachable() {
		return new IllegalStateException("A subrequest is answered through its filters");
	}

	/** No client gets it, so it matters only that there is one. */
	@Override
	public void addCookie(Cookie cookie) {
		addHeader(HttpHeaders.SET_COOKIE, cookie.getName() + "=" + Objects.toString(cookie.getValue(), ""));
	}

	@Override
	public void setHeader(String name, @Nullable String value) {
		this.headers.remove(name);
		addHeader(name, value);
	}

	@Override
	public void addHeader(String name, @Nullable String value) {
		if (value != null) {
			this.headers.add(name, value);
		}
	}

	@Override
	public void reset() {
		this.headers.clear();
		this.status = SC_OK;
		this.type = null;
		this.charset = null;
		this.locale = null;
		this.writerTaken = false;
	}

	/** Only an interim response gets here, and nobody waits for one. */
	@Override
	public void sendError(int status, @Nullable String message) {
	}

	@Override
	public void sendError(int status) {
	}

	@Override
	public void sendRedirect(String location, int status, boolean clearBuffer) {
		throw unreachable();
	}

	@Override
	public int getStatus() {
		return this.status;
	}

	@Override
	public void setStatus(int status) {
		this.status = status;
	}

	@Override
	public boolean containsHeader(String name) {
		return this.headers.containsHeader(name);
	}

	@Override
	public @Nullable String getHeader(String name) {
		return this.headers.getFirst(name);
	}

	@Override
	public Collection<String> getHeaders(String name) {
		return List.copyOf(this.headers.getOrEmpty(name));
	}

	@Override
	public Collection<String> getHeaderNames() {
		return this.headers.headerNames();
	}

	@Override
	public void setIntHeader(String name, int value) {
		throw unreachable();
	}

	@Override
	public void addIntHeader(String name, int value) {
		throw unreachable();
	}

	@Override
	public void setDateHeader(String name, long date) {
		throw unreachable();
	}

	@Override
	public void addDateHeader(String name, long date) {
		throw unreachable();
	}

	@Override
	public void setContentLength(int length) {
		throw unreachable();
	}

	@Override
	public void setContentLengthLong(long length) {
		throw unreachable();
	}

	@Override
	public void flushBuffer() {
		throw unreachable();
	}

	@Override
	public void resetBuffer() {
		throw unreachable();
	}

	@Override
	public boolean isCommitted() {
		return false;
	}

	@Override
	public int getBufferSize() {
		return this.bufferSize;
	}

	@Override
	public void setBufferSize(int size) {
		this.bufferSize = size;
	}

	@Override
	public Locale getLocale() {
		return Objects.requireNonNullElseGet(this.locale, Locale::getDefault);
	}

	@Override
	public void setLocale(@Nullable Locale locale) {
		this.locale = locale;
	}

	@Override
	public String encodeURL(String url) {
		return url;
	}

	@Override
	public String encodeRedirectURL(String url) {
		return url;
	}

}
