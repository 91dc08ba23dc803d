package io.apachemod.servlet.internal.codec;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import org.springframework.http.HttpEntity;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.filter.ShallowEtagHeaderFilter;
import org.springframework.web.method.support.AsyncHandlerMethodReturnValueHandler;
import org.springframework.web.method.support.ModelAndViewContainer;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.util.WebUtils;

import io.apachemod.bucket.Brigade;
import io.apachemod.servlet.internal.response.ApplicationResponse;

/**
 * Lets a controller return a stream of brigades, which Spring MVC would gather into a
 * list. The body ends with the stream, or at an EOS.
 */
public final class BrigadeStreamHandler implements AsyncHandlerMethodReturnValueHandler {

	/** As for Spring MVC's own streams. */
	private static final long NO_TIME_OUT = -1;

	@Override
	public boolean isAsyncReturnValue(@Nullable Object value, MethodParameter type) {
		return ((value instanceof HttpEntity<?> entity) ? entity.getBody() : value) instanceof Flux
				&& supportsReturnType(type);
	}

	@Override
	public boolean supportsReturnType(MethodParameter returnType) {
		ResolvableType type = ResolvableType.forMethodParameter(returnType);
		return BrigadeMessageConverter.isStream((type.toClass() == ResponseEntity.class) ? type.getGeneric() : type);
	}

	@Override
	@SuppressWarnings("unchecked")
	public void handleReturnValue(@Nullable Object value, MethodParameter type, ModelAndViewContainer model,
			NativeWebRequest web) throws Exception {
		HttpServletRequest request = Objects.requireNonNull(web.getNativeRequest(HttpServletRequest.class));
		HttpServletResponse response = Objects.requireNonNull(web.getNativeResponse(HttpServletResponse.class));
		Object body = value;
		if (value instanceof ResponseEntity<?> entity) {
			response.setStatus(entity.getStatusCode().value());
			entity.getHeaders().forEach((name, values) -> values.forEach((line) -> response.addHeader(name, line)));
			body = entity.getBody();
		}
		if (response.getContentType() == null) {
			response.setContentType(producedType(request));
		}
		ShallowEtagHeaderFilter.disableContentCaching(request);
		DeferredResult<Object> result = new DeferredResult<>(NO_TIME_OUT);
		WebAsyncUtils.getAsyncManager(web).startDeferredResultProcessing(result, model);
		Disposable writing = write((Flux<Brigade>) Objects.requireNonNull(body), response).subscribe(null,
				// Spring MVC would let a status that comes too late end the body well
				(ex) -> result.setErrorResult(
						response.isCommitted() ? new IllegalStateException("The stream broke off", ex) : ex),
				() -> result.setResult(null));
		result.onCompletion(writing::dispose);
	}

	private static String producedType(HttpServletRequest request) {
		return (request.getAttribute(HandlerMapping.PRODUCIBLE_MEDIA_TYPES_ATTRIBUTE) instanceof Set<?> types
				&& !types.isEmpty() && types.iterator().next() instanceof MediaType first && first.isConcrete())
						? first.toString() : MediaType.APPLICATION_OCTET_STREAM_VALUE;
	}

	private static Mono<Void> write(Flux<Brigade> brigades, HttpServletResponse response) throws IOException {
		OutputStream out = response.getOutputStream();
		ApplicationResponse ours = WebUtils.getNativeResponse(response, ApplicationResponse.class);
		// A failure waits for its turn, or it would cancel what is being written
		return brigades.map((brigade) -> {
			boolean last = brigade.hasEos();
			return BrigadeMessageConverter.write(brigade, out).then(BrigadeMessageConverter.blocking(() -> {
				if (ours != null && !last) {
					ours.body().passOn();
				}
				return last;
			}));
		})
			.onErrorResume((ex) -> Mono.just(Mono.error(ex)))
			.concatMap(Function.identity(), 0)
			.takeUntil(Boolean::booleanValue)
			.then();
	}

}
