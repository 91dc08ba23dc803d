package io.apachemod.testing.mvc;

import java.security.Principal;
import java.util.AbstractMap;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import reactor.core.publisher.Mono;

import org.springframework.http.codec.ServerCodecConfigurer;
import org.springframework.http.server.ServletServerHttpRequest;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.web.server.ServerWebExchangeDecorator;
import org.springframework.web.server.adapter.DefaultServerWebExchange;
import org.springframework.web.server.i18n.AcceptHeaderLocaleContextResolver;

/** A servlet's request and response, with its attributes, principal and parameters. */
final class ServletExchange extends ServerWebExchangeDecorator {

	private static final ServerCodecConfigurer CODECS = ServerCodecConfigurer.create();

	private final HttpServletRequest request;

	ServletExchange(HttpServletRequest request, HttpServletResponse response) {
		super(new DefaultServerWebExchange(new BlockingRequest(new ServletServerHttpRequest(request)),
				new BlockingResponse(response),
				(exchange) -> Mono.error(() -> new UnsupportedOperationException("A servlet has an HttpSession")),
				CODECS, new AcceptHeaderLocaleContextResolver()));
		this.request = request;
	}

	@Override
	@SuppressWarnings("unchecked")
	public <T extends Principal> Mono<T> getPrincipal() {
		return Mono.justOrEmpty((T) this.request.getUserPrincipal());
	}

	@Override
	public Mono<MultiValueMap<String, String>> getFormData() {
		return Mono.fromSupplier(() -> {
			MultiValueMap<String, String> form = new LinkedMultiValueMap<>();
			this.request.getParameterMap().forEach((name, values) -> form.addAll(name, List.of(values)));
			return form;
		});
	}

	@Override
	public Map<String, Object> getAttributes() {
		HttpServletRequest request = this.request;
		return new AbstractMap<>() {

			@Override
			public Object get(Object name) {
				return request.getAttribute((String) name);
			}

			@Override
			public Object put(String name, Object value) {
				Object old = get(name);
				request.setAttribute(name, value);
				return old;
			}

			@Override
			public Set<Entry<String, Object>> entrySet() {
				return Collections.list(request.getAttributeNames())
					.stream()
					.map((name) -> Map.entry(name, get(name)))
					.collect(Collectors.toUnmodifiableSet());
			}

		};
	}

}
