package io.apachemod.servlet.internal;

import jakarta.servlet.ServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.core.MethodParameter;
import org.springframework.util.Assert;
import org.springframework.web.bind.support.WebDataBinderFactory;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.ModelAndViewContainer;

import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/** Gives a controller the {@link Request} or its {@link Pool}. */
public final class RequestArgumentResolver implements HandlerMethodArgumentResolver {

	@Override
	public boolean supportsParameter(MethodParameter parameter) {
		return parameter.getParameterType() == Request.class || parameter.getParameterType() == Pool.class;
	}

	@Override
	public Object resolveArgument(MethodParameter parameter, @Nullable ModelAndViewContainer model,
			NativeWebRequest web, @Nullable WebDataBinderFactory binders) {
		Request request = ServletTransport.recordOf((ServletRequest) web.getNativeRequest());
		Assert.state(request != null, "This request did not pass through apachemod");
		return (parameter.getParameterType() == Pool.class) ? request.pool() : request;
	}

}
