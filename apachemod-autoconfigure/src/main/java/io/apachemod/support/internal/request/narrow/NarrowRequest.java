package io.apachemod.support.internal.request.narrow;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import org.springframework.core.MethodParameter;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.bind.annotation.ValueConstants;
import org.springframework.web.method.HandlerMethod;

import io.apachemod.request.Request;

/**
 * What a request has that a plain GET has not: the method HEAD, a range or a condition.
 * It tells whether a handler depends on any of that.
 */
public final class NarrowRequest {

	/** The headers by which a client asks for less than the whole body. */
	public static final List<String> HEADERS = List.of(HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MODIFIED_SINCE,
			HttpHeaders.RANGE, HttpHeaders.IF_RANGE);

	private final boolean head;

	private final List<String> headers;

	public NarrowRequest(Request request) {
		this.head = request.method().equals(HttpMethod.HEAD);
		this.headers = HEADERS.stream().filter(request.headersIn()::containsHeader).toList();
	}

	public boolean isHead() {
		return this.head;
	}

	boolean has(String header) {
		return this.headers.stream().anyMatch(header::equalsIgnoreCase);
	}

	/**
	 * Tells whether an annotated handler would miss something in a plain GET.
	 * @param conditions the names in its {@code headers} condition
	 */
	public boolean mattersTo(HandlerMethod handler, Set<RequestMethod> methods, Stream<String> conditions) {
		if (this.head && methods.contains(RequestMethod.HEAD)) {
			return true;
		}
		return (methods.isEmpty() || methods.contains(RequestMethod.GET)) && (conditions.anyMatch(this::has)
				|| Stream.of(handler.getMethodParameters()).anyMatch(this::isRequiredBy));
	}

	private boolean isRequiredBy(MethodParameter parameter) {
		RequestHeader header = parameter.getParameterAnnotation(RequestHeader.class);
		if (header == null || !header.required() || !header.defaultValue().equals(ValueConstants.DEFAULT_NONE)
				|| parameter.isOptional()) {
			return false;
		}
		String name = header.name().isEmpty() ? header.value() : header.name();
		return has(name.isEmpty() ? parameter.getParameter().getName() : name);
	}

}
