package io.apachemod.servlet.internal.codec;

import java.lang.reflect.Type;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;

import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.web.bind.annotation.ControllerAdvice;
import org.springframework.web.servlet.mvc.method.annotation.RequestBodyAdviceAdapter;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;

/** A body of no bytes is an EOS, where Spring MVC would call it missing. */
@ControllerAdvice
public final class EmptyBrigadeAdvice extends RequestBodyAdviceAdapter {

	@Override
	public boolean supports(MethodParameter parameter, Type type,
			Class<? extends HttpMessageConverter<?>> converterType) {
		return converterType == BrigadeMessageConverter.class;
	}

	@Override
	public Object handleEmptyBody(@Nullable Object body, HttpInputMessage message, MethodParameter parameter, Type type,
			Class<? extends HttpMessageConverter<?>> converterType) {
		Brigade end = Brigade.of(Bucket.eos());
		return BrigadeMessageConverter.isStream(ResolvableType.forType(type)) ? Flux.just(end) : end;
	}

}
