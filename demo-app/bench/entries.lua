-- Asks for URLs in turn. Its arguments are a path with %d in it, and how many there are
local requests, turn = {}, 0

function init(args)
	for i = 1, tonumber(args[2]) do
		requests[i] = wrk.format(nil, args[1]:format(i))
	end
end

function request()
	turn = turn % #requests + 1
	return requests[turn]
end
