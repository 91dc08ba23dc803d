package io.apachemod.servlet.internal.request;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Locale;

import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.util.Assert;

import io.apachemod.request.Table;

/**
 * A request with the headers that the hooks have left. What the container reads from a
 * header is still its own reading, unless that header has changed.
 */
public class HeaderOverlayRequest extends HttpServletRequestWrapper {

	private final HttpHeaders headers;

	private final List<String> shown;

	/**
	 * @param shown the names that the hooks were shown, and so could remove
	 */
	public HeaderOverlayRequest(HttpServletRequest request, HttpHeaders headers, List<String> shown) {
		super(request);
		this.headers = headers;
		this.shown = shown;
	}

	/** Copies a request's headers. */
	public static Table headersOf(HttpServletRequest request) {
		Table headers = new Table();
		for (Enumeration<String> names = request.getHeaderNames(); names.hasMoreElements();) {
			String name = names.nextElement();
			if (!headers.containsHeader(name)) {
				headers.put(name, Collections.list(request.getHeaders(name)));
			}
		}
		return headers;
	}

	/** Returns {@code null} for a header that is the request's own business. */
	private @Nullable List<String> overlay(String name) {
		List<String> values = this.headers.get(name);
		if (values != null) {
			// The engine's mark of an HTTP/2 body, which no client has sent
			return (name.equalsIgnoreCase(HttpHeaders.TRANSFER_ENCODING) && super.getHeader(name) == null) ? null
					: values;
		}
		for (String known : this.shown) {
			if (known.equalsIgnoreCase(name)) {
				return List.of();
			}
		}
		return null;
	}

	private boolean hasChanged(String name) {
		List<String> values = overlay(name);
		return values != null && !values.equals(Collections.list(super.getHeaders(name)));
	}

	@Override
	public @Nullable String getHeader(String name) {
		List<String> values = overlay(name);
		return (values == null) ? super.getHeader(name) : values.isEmpty() ? null : values.get(0);
	}

	@Override
	public Enumeration<String> getHeaders(String name) {
		List<String> values = overlay(name);
		return (values != null) ? Collections.enumeration(values) : super.getHeaders(name);
	}

	@Override
	public Enumeration<String> getHeaderNames() {
		List<String> names = Collections.list(super.getHeaderNames());
		for (String name : this.headers.headerNames()) {
			if (super.getHeader(name) == null) {
				names.add(name);
			}
		}
		names.removeIf((name) -> getHeader(name) == null);
		return Collections.enumeration(names);
	}

	@Override
	public int getIntHeader(String name) {
		String value = getHeader(name);
		return (value != null) ? Integer.parseInt(value) : -1;
	}

	@Override
	public long getDateHeader(String name) {
		if (!hasChanged(name)) {
			return super.getDateHeader(name);
		}
		if (getHeader(name) == null) {
			return -1;
		}
		Instant date = new Table(this.headers).date(name);
		Assert.isTrue(date != null, () -> "The header " + name + " is no date");
		return date.toEpochMilli();
	}

	@Override
	public @Nullable String getContentType() {
		return hasChanged(HttpHeaders.CONTENT_TYPE) ? getHeader(HttpHeaders.CONTENT_TYPE) : super.getContentType();
	}

	@Override
	public @Nullable String getCharacterEncoding() {
		String own = super.getCharacterEncoding();
		String type = (own == null && hasChanged(HttpHeaders.CONTENT_TYPE)) ? getContentType() : null;
		try {
			return (type != null) ? MediaType.parseMediaType(type).getParameter("charset") : own;
		}
		catch (InvalidMediaTypeException ex) {
			return null;
		}
	}

	@Override
	public int getContentLength() {
		long length = getContentLengthLong();
		return (length <= Integer.MAX_VALUE) ? (int) length : -1;
	}

	@Override
	public long getContentLengthLong() {
		return hasChanged(HttpHeaders.CONTENT_LENGTH) ? new Table(this.headers).declaredLength()
				: super.getContentLengthLong();
	}

	@Override
	public Cookie @Nullable [] getCookies() {
		if (!hasChanged(HttpHeaders.COOKIE)) {
			return super.getCookies();
		}
		List<Cookie> cookies = new ArrayList<>();
		for (String pair : String.join(";", this.headers.getOrEmpty(HttpHeaders.COOKIE)).split(";", -1)) {
			String[] parts = pair.strip().split("=", 2);
			if (parts.length == 2 && parts[0].matches("[\\w!#$%&'*+.^`|~-]+")) {
				cookies.add(new Cookie(parts[0], parts[1]));
			}
		}
		return cookies.isEmpty() ? null : cookies.toArray(Cookie[]::new);
	}

	@Override
	public Locale getLocale() {
		return hasChanged(HttpHeaders.ACCEPT_LANGUAGE) ? acceptedLocales().get(0) : super.getLocale();
	}

	@Override
	public Enumeration<Locale> getLocales() {
		return hasChanged(HttpHeaders.ACCEPT_LANGUAGE) ? Collections.enumeration(acceptedLocales())
				: super.getLocales();
	}

	private List<Locale> acceptedLocales() {
		try {
			List<Locale> locales = this.headers.getAcceptLanguageAsLocales();
			return locales.isEmpty() ? List.of(Locale.getDefault()) : locales;
		}
		catch (IllegalArgumentException malformed) {
			return List.of(Locale.getDefault());
		}
	}

}
