package io.apachemod.testing.mvc;

import java.util.concurrent.CompletableFuture;

import jakarta.servlet.http.HttpServletResponse;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.ResolvableType;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpEntity;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.method.support.ModelAndViewContainer;
import org.springframework.web.servlet.mvc.method.annotation.ServletInvocableHandlerMethod;

/**
 * A controller's method that writes the body itself. It does so on the request's thread,
 * and the request becomes asynchronous only if it first waits for something else.
 */
final class WritingMethod extends ServletInvocableHandlerMethod {

	WritingMethod(HandlerMethod method) {
		super(method);
	}

	@Override
	public Object invokeForRequest(NativeWebRequest request, ModelAndViewContainer model, Object... provided)
			throws Exception {
		Object result = super.invokeForRequest(request, model, provided);
		ResolvableType type = ResolvableType.forMethodReturnType(getMethod());
		ResolvableType body = (result instanceof HttpEntity) ? type.getGeneric() : type;
		Class<?> element = body.getGeneric().toClass();
		if (body.toClass() == Flux.class && (element == byte[].class || element == DataBuffer.class)) {
			return run(write(result, new BlockingResponse(request.getNativeResponse(HttpServletResponse.class))),
					model);
		}
		return (result instanceof Mono<?> work && element == Void.class) ? run(work, model) : result;
	}

	/** Spring MVC would gather the parts into a JSON array. */
	private Mono<Void> write(Object result, BlockingResponse response) {
		RequestMapping mapping = getMethodAnnotation(RequestMapping.class);
		if (mapping != null && mapping.produces().length > 0) {
			response.getHeaders().setContentType(MediaType.valueOf(mapping.produces()[0]));
		}
		if (result instanceof ResponseEntity<?> entity) {
			response.setStatusCode(entity.getStatusCode());
			response.getHeaders().putAll(entity.getHeaders());
		}
		Flux<?> parts = (Flux<?>) ((result instanceof HttpEntity<?> entity) ? entity.getBody() : result);
		return response.writeWith(parts
			.map((part) -> (part instanceof byte[] bytes) ? response.bufferFactory().wrap(bytes) : (DataBuffer) part));
	}

	private static Object run(Mono<?> work, ModelAndViewContainer model) throws Exception {
		CompletableFuture<?> end = work.toFuture();
		if (!end.isDone()) {
			return Mono.fromFuture(end);
		}
		WebFilters.await(end);
		model.setRequestHandled(true);
		return null;
	}

}
