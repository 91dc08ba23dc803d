package io.apachemod.servlet.internal;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.core.MethodParameter;
import org.springframework.http.MediaType;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.http.server.ServerHttpRequest;
import org.springframework.http.server.ServerHttpResponse;
import org.springframework.http.server.ServletServerHttpResponse;
import org.springframework.web.bind.annotation.ControllerAdvice;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.method.annotation.ResponseBodyAdvice;
import org.springframework.web.util.WebUtils;

import io.apachemod.servlet.internal.response.ApplicationResponse;
import io.apachemod.servlet.internal.response.DeferredResponse;

/**
 * Spring MVC flushes after a converter's body, and Thymeleaf after its page. That is no
 * wish for a stream, so the body is told of it beforehand.
 */
@ControllerAdvice
public final class TrailingFlushAdvice implements ResponseBodyAdvice<Object>, HandlerInterceptor {

	@Override
	public boolean supports(MethodParameter returnType, Class<? extends HttpMessageConverter<?>> converterType) {
		return true;
	}

	@Override
	public @Nullable Object beforeBodyWrite(@Nullable Object body, MethodParameter returnType, MediaType type,
			Class<? extends HttpMessageConverter<?>> converterType, ServerHttpRequest request,
			ServerHttpResponse response) {
		if (response instanceof ServletServerHttpResponse servlet) {
			expect(servlet.getServletResponse());
		}
		return body;
	}

	@Override
	public void postHandle(HttpServletRequest request, HttpServletResponse response, Object handler,
			@Nullable ModelAndView view) {
		if (view != null) {
			expect(response);
		}
	}

	private static void expect(HttpServletResponse response) {
		ApplicationResponse ours = WebUtils.getNativeResponse(response, ApplicationResponse.class);
		if (ours != null) {
			ours.body().expectTrailingFlush();
			return;
		}
		DeferredResponse deferred = WebUtils.getNativeResponse(response, DeferredResponse.class);
		if (deferred != null) {
			deferred.expectTrailingFlush();
		}
	}

}
