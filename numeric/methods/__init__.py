"""The methods of Cerone's thesis as numerical routines. `verify.methods` exports them."""
